base_sources = files(
  'arena.c',
  'cpu.c',
  'folder.c',
  'json.c',
  'library.c',
  'log.c',
  'map.c',
  'settings.c',
  'thread.c',
  'trace.c',
  'workers.c',
)

base_needs = [threads, dl, libm, vulkan_headers, xxhash_headers]
base_dep = declare_dependency(
  link_with: static_library('base', base_sources, include_directories: include, dependencies: base_needs),
  include_directories: include,
  dependencies: base_needs,
)
