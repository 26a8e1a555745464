wsi_sources = files(
)

wsi_dep = declare_dependency(
  link_with: static_library('wsi', wsi_sources, dependencies: [vk_dep]),
  dependencies: [vk_dep],
)
