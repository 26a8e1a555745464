vk_sources = files(
)

vk_dep = declare_dependency(
  link_with: static_library('vk', vk_sources, dependencies: [engine_dep, pool_dep]),
  dependencies: [engine_dep, pool_dep],
)
