# For a C file with shaders in its comments, makes <name>.shaders.h.
embed_shaders = generator(
  find_program('../tools/embed_shaders.py'),
  output: '@BASENAME@.shaders.h',
  depfile: '@BASENAME@.shaders.d',
  arguments: ['@INPUT@', '@OUTPUT@', '@DEPFILE@'],
)

client_sources = files(
  'commands.c',
  'gpu.c',
  'pipeline.c',
  'resource.c',
  'set.c',
  'timing.c',
)

if libpng.found()
  client_sources += files('picture.c')
endif

client_include = [include, include_directories('..')]
client_needs = [vulkan_loader, libpng, libm]
client_dep = declare_dependency(
  link_with: static_library(
    'client',
    client_sources,
    embed_shaders.process('pipeline.c'),
    include_directories: client_include,
    dependencies: client_needs,
  ),
  include_directories: client_include,
  dependencies: client_needs,
)
