spirv_sources = files(
  'access.c',
  'arithmetic.c',
  'atomic.c',
  'buffer.c',
  'built_in.c',
  'capture.c',
  'composite.c',
  'constant.c',
  'convert.c',
  'decoration.c',
  'descriptor.c',
  'flow.c',
  'glsl.c',
  'glsl_geometric.c',
  'glsl_packing.c',
  'image.c',
  'instruction.c',
  'integer.c',
  'interface.c',
  'matrix.c',
  'mode.c',
  'module.c',
  'pointer.c',
  'shader.c',
  'slots.c',
  'stage.c',
  'structure.c',
  'subgroup.c',
  'tools.c',
  'translator.c',
  'trial.c',
  'type.c',
  'value.c',
  'variable.c',
)

opcode_names = custom_target(
  output: 'opcode_names.def',
  command: [python, files('opcode_names.py'), '@OUTPUT@', cc.cmd_array()],
)

spirv_dep = declare_dependency(
  link_with: static_library('spirv', spirv_sources, opcode_names, dependencies: [ir_dep]),
  dependencies: [ir_dep],
)

# Built in icd/, since the driver looks for it beside itself.
validator_sources = files('validator/validator.c')
