engine_sources = files(
  'event.c',
  'query.c',
  'band.c',
  'blit.c',
  'fill.c',
  'resolve.c',
  'transfer.c',
  'walk.c',
)

engine_dep = declare_dependency(
  link_with: static_library('engine', engine_sources, dependencies: [raster_dep]),
  dependencies: [raster_dep],
)
