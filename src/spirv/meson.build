spirv_sources = files(
)

spirv_dep = declare_dependency(
  link_with: static_library('spirv', spirv_sources, dependencies: [ir_dep]),
  dependencies: [ir_dep],
)
