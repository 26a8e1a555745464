engine_sources = files(
  'event.c',
  'query.c',
)

engine_dep = declare_dependency(
  link_with: static_library('engine', engine_sources, dependencies: [raster_dep]),
  dependencies: [raster_dep],
)
