engine_sources = files(
  'band.c',
  'blit.c',
  'derive.c',
  'dispatch.c',
  'draw.c',
  'engine.c',
  'event.c',
  'fill.c',
  'pass.c',
  'query.c',
  'resolve.c',
  'round.c',
  'transfer.c',
  'walk.c',
)

engine_dep = declare_dependency(
  link_with: static_library('engine', engine_sources, dependencies: [raster_dep]),
  dependencies: [raster_dep],
)
