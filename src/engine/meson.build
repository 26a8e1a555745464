engine_sources = files(
  'band.c',
  'blit.c',
  'capture.c',
  'derive.c',
  'dispatch.c',
  'draw.c',
  'engine.c',
  'event.c',
  'fill.c',
  'geometry.c',
  'pass.c',
  'query.c',
  'resolve.c',
  'round.c',
  'stage.c',
  'tessellation.c',
  'transfer.c',
  'walk.c',
)

engine_dep = declare_dependency(
  link_with: static_library('engine', engine_sources, dependencies: [raster_dep]),
  dependencies: [raster_dep],
)
