tier_test_dep = declare_dependency(dependencies: [tier_dep], compile_args: '-DSCORIA_HAS_JIT=@0@'.format(jit_enabled.to_int()))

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
  'tier/arithmetic': tier_test_dep,
  'tier/memory': tier_test_dep,
}

foreach name, layer : unit_tests
  program = executable(name.underscorify(), name + '.c', dependencies: [layer, cmocka])
  test(name, program, suite: 'unit', timeout: 300)
endforeach

# A program with the tiers linked into it looks for the JIT module in its own folder.
if jit_enabled
  shared_module('scoria_jit', dependencies: [jit_dep])
endif
