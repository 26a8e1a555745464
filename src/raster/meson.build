raster_sources = files(
)

raster_dep = declare_dependency(
  link_with: static_library('raster', raster_sources, dependencies: [kernel_dep]),
  dependencies: [kernel_dep],
)
