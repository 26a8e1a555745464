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
  'harness_self',
  'wsi/frames',
  'wsi/headless',
  'views',
]

driver_manifest = meson.project_build_root() / 'icd' / 'scoria_icd.json'
harness_dep = declare_dependency(
  link_with: static_library(
    'harness',
    'harness.c',
    'process.c',
    c_args: '-DDRIVER_MANIFEST="@0@"'.format(driver_manifest),
    dependencies: [client_dep, cmocka, threads],
  ),
  include_directories: include_directories('.'),
  dependencies: [client_dep, cmocka, threads],
)

# What a row needs beyond the harness.
api_needs = {
  'determinism': [base_dep, scene_dep],
  'wsi/x11': x11_libraries,
}
if has_x11
  api_tests += 'wsi/x11'
endif

foreach name : api_tests
  program = executable(
    name.underscorify(),
    name + '.c',
    embed_shaders.process(name + '.c'),
    dependencies: [harness_dep, api_needs.get(name, [])],
  )
  test('api/' + name, program, suite: 'api', env: {'VK_DRIVER_FILES': driver_manifest}, timeout: 600)
endforeach
