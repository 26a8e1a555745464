format_sources = files(
  'bc1_to_bc5.c',
  'bc6h.c',
  'bc7.c',
  'bptc.c',
  'layout.c',
  'table.c',
)

format_dep = declare_dependency(
  link_with: static_library('format', format_sources, dependencies: [base_dep]),
  dependencies: [base_dep],
)
