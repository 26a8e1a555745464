pool_sources = files(
  'report.c',
  'budget.c',
  'heap.c',
)

pool_dep = declare_dependency(
  link_with: static_library('pool', pool_sources, dependencies: [base_dep]),
  dependencies: [base_dep],
)
