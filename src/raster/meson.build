raster_sources = files(
  'assemble.c',
  'binner.c',
  'clip.c',
  'cover.c',
  'paint.c',
  'scene.c',
  'stipple.c',
  'submit.c',
  'tessellate.c',
  'viewport.c',
  'widen.c',
)

raster_dep = declare_dependency(
  link_with: static_library('raster', raster_sources, dependencies: [kernel_dep]),
  dependencies: [kernel_dep],
)
