tier_test_dep = declare_dependency(dependencies: [tier_dep], compile_args: '-DSCORIA_HAS_JIT=@0@'.format(jit_enabled.to_int()))
ir_test_sources = files('ir/runner.c', 'ir/script_build.c', 'ir/script_generate.c', 'ir/script_run.c')
ir_test_dep = declare_dependency(
  link_with: static_library('ir_test', ir_test_sources, dependencies: [tier_dep, cmocka]),
  dependencies: [tier_dep],
)
ir_failing_dep = declare_dependency(
  link_args: '-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free',
  dependencies: [ir_test_dep],
)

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
  'ir/builder': ir_test_dep,
  'ir/check': ir_test_dep,
  'ir/math': ir_test_dep,
  'ir/out_of_memory': ir_failing_dep,
  'ir/passes': ir_test_dep,
  'ir/random': ir_test_dep,
  'ir/scale': ir_test_dep,
  'kernel/image': kernel_dep,
  'kernel/sample': kernel_dep,
  'kernel/texel': kernel_dep,
  'raster/assemble': raster_dep,
  'raster/cover': raster_dep,
  'raster/tessellate': raster_dep,
  'wsi/png_file': [wsi_dep, libpng],
  'tier/arithmetic': tier_test_dep,
  'tier/compiler': tier_test_dep,
  'tier/flow': tier_test_dep,
  'tier/memory': tier_test_dep,
}

# A program with the tiers linked into it looks for the JIT module in its own folder.
unit_loaded = jit_enabled ? [shared_module('scoria_jit', dependencies: [jit_dep])] : []

foreach name, layer : unit_tests
  program = executable(name.underscorify(), name + '.c', dependencies: [layer, cmocka])
  test(name, program, suite: 'unit', depends: unit_loaded, timeout: 300)
  foreach isa : name == 'ir/random' ? instruction_sets.keys() : []
    foreach jit, seed_count : {'off': '1000', 'always': '30'}
      test(
        '@0@ @1@ jit-@2@'.format(name, isa, jit),
        program,
        args: ['10000', seed_count],
        env: {'SCORIA_CPU': isa, 'SCORIA_JIT': jit},
        suite: 'unit',
        depends: unit_loaded,
        timeout: 300,
      )
    endforeach
  endforeach
endforeach

subdir('spirv')
