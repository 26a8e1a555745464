ir_sources = files(
)

ir_dep = declare_dependency(
  link_with: static_library('ir', ir_sources, dependencies: [base_dep]),
  dependencies: [base_dep],
)
