machine_needs = [spirv_dep, tier_dep, declare_dependency(include_directories: [client_include, include_directories('.')])]
machine_dep = declare_dependency(
  link_with: static_library('machine', 'machine.c', 'machine_run.c', 'mutate.c', dependencies: machine_needs),
  dependencies: machine_needs,
)

# One program per row, with the files whose shaders it uses.
spirv_tests = {
  'arithmetic': ['arithmetic.c'],
  'flow': ['flow.c'],
  'interface': ['interface.c'],
  'memory': ['memory.c'],
  'refusal': ['refusal.c', 'arithmetic.c', 'flow.c', 'interface.c', 'memory.c'],
}

foreach name, shader_files : spirv_tests
  program = executable(
    'spirv_' + name,
    name + '.c',
    embed_shaders.process(shader_files),
    dependencies: [machine_dep, cmocka],
  )
  test('spirv/' + name, program, suite: 'unit', timeout: 300)
endforeach
