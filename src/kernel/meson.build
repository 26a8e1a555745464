kernel_sources = files(
  'routine.c',
  'image_key.c',
  'texel.c',
  'texel_number.c',
  'image.c',
  'image_access.c',
  'image_block.c',
  'image_routine.c',
  'sample.c',
  'sample_cube.c',
  'sample_filter.c',
  'sample_lod.c',
  'sample_wrap.c',
)

kernel_dep = declare_dependency(
  link_with: static_library('kernel', kernel_sources, dependencies: [format_dep, spirv_dep, tier_dep]),
  dependencies: [format_dep, spirv_dep, tier_dep],
)
