# One program per row, from <row>.c, linked with the layer that it tests and those below.
unit_tests = {
  'base/containers': base_dep,
  'base/settings': base_dep,
  'base/workers': base_dep,
  'base/json': base_dep,
  'pool/heap': pool_dep,
  'vk/graphics_state': vk_dep,
  'engine/surface': engine_dep,
  'format/decode': format_dep,
  'format/layout': format_dep,
  'format/table': format_dep,
  'kernel/image': kernel_dep,
  'kernel/sample': kernel_dep,
  'kernel/texel': kernel_dep,
  'raster/assemble': raster_dep,
  'raster/cover': raster_dep,
}

foreach name, layer : unit_tests
  program = executable(name.underscorify(), name + '.c', dependencies: [layer, cmocka])
  test(name, program, suite: 'unit', timeout: 300)
endforeach
