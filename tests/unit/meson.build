# One program per row, from <row>.c, linked with the layer that it tests and those below.
unit_tests = {
  'vk/graphics_state': vk_dep,
  'format/decode': format_dep,
  'format/layout': format_dep,
  'format/table': format_dep,
  'kernel/image': kernel_dep,
  'kernel/sample': kernel_dep,
  'kernel/texel': kernel_dep,
}

foreach name, layer : unit_tests
  program = executable(name.underscorify(), name + '.c', dependencies: [layer, cmocka])
  test(name, program, suite: 'unit', timeout: 300)
endforeach
