# One program per row, from <row>.c, which may hold shaders in its comments.
api_tests = [
  'descriptors',
  'device_loss',
  'pool_modes',
  'pool_report',
  'pool_rules',
  'queries',
  'sync',
  'command_buffer',
  'device',
  'loader',
  'pipeline',
  'render_pass',
  'blit',
  'copy',
  'memory',
  'feedback_loop',
  'float_atomics',
  'lines',
  'samplers',
  'rasterizer',
  'stages',
  'compute',
  'determinism',
  'draw',
  'fixed_function',
  'harness_self',
  'views',
  'growth',
  'host',
  'reference',
  'wild_values',
]

# These rows run once more, with every shader compiled.
compiled_api_tests = ['device_loss', 'growth', 'wild_values']

driver_manifest = meson.project_build_root() / 'icd' / 'scoria_icd.json'
api_loaded = jit_enabled ? [icd, jit_module] : [icd]
harness_dep = declare_dependency(
  link_with: static_library(
    'harness',
    'harness.c',
    'process.c',
    'scenes.c',
    embed_shaders.process('scenes.c'),
    c_args: '-DDRIVER_MANIFEST="@0@"'.format(driver_manifest),
    dependencies: [client_dep, cmocka, threads],
  ),
  include_directories: include_directories('.'),
  dependencies: [client_dep, cmocka, threads],
)

# The libraries that host.c loads, each with a macro for its path.
host_libraries = {'PLUGIN': shared_module('plugin', 'plugin.c')}
foreach macro, function : {'RIVAL_LLVM': 'LLVMContextCreate', 'FAILING_LLVM': 'LLVMRunPasses'}
  jit_path = meson.project_build_root() / 'icd' / 'libscoria_jit.so'
  impostor_flags = ['-DIMPERSONATED=' + function, '-DJIT_MODULE="@0@"'.format(jit_path)]
  host_libraries += {macro: shared_module(macro.to_lower(), 'impostor.c', c_args: impostor_flags)}
endforeach
host_flags = []
foreach macro, library : host_libraries
  host_flags += '-D@0@="@1@"'.format(macro, library.full_path())
  api_loaded += library
endforeach

# What a row needs beyond the harness.
api_needs = {
  'determinism': [base_dep, scene_dep],
  'host': declare_dependency(compile_args: host_flags, link_args: '-rdynamic'),
  'reference': declare_dependency(compile_args: '-DLINKER_SUPPRESSION="@0@"'.format(meson.current_source_dir() / 'linker.supp')),
}
subdir('wsi')

foreach name : api_tests
  program = executable(
    name.underscorify(),
    name + '.c',
    embed_shaders.process(name + '.c'),
    dependencies: [harness_dep, api_needs.get(name, [])],
  )
  test('api/' + name, program, suite: 'api', env: {'VK_DRIVER_FILES': driver_manifest}, depends: api_loaded, timeout: 600)
  if name in compiled_api_tests
    settings = {'VK_DRIVER_FILES': driver_manifest, 'SCORIA_JIT': 'always'}
    test('api/' + name + ' compiled', program, suite: 'api', env: settings, depends: api_loaded, timeout: 600)
  endif
endforeach
subdir('shortage')
