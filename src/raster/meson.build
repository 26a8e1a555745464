raster_sources = files(
  'assemble.c',
  'binner.c',
  'clip.c',
  'paint.c',
  'scene.c',
  'sort.c',
  'stipple.c',
  'submit.c',
  'tessellate.c',
  'viewport.c',
  'widen.c',
)

raster_lanes_sources = files(
  'brush.c',
  'cover.c',
  'cull.c',
  'project.c',
  'reuse.c',
  'setup.c',
)

raster_variants = []
foreach name, flags : instruction_sets
  raster_variants += static_library('raster_' + name, raster_lanes_sources, c_args: flags, dependencies: [kernel_dep])
endforeach

# The two parts call each other, so they are one archive.
raster_dep = declare_dependency(
  link_with: static_library('raster', raster_sources, link_whole: raster_variants, dependencies: [kernel_dep]),
  dependencies: [kernel_dep],
)
