format_sources = files(
)

format_dep = declare_dependency(
  link_with: static_library('format', format_sources, dependencies: [base_dep]),
  dependencies: [base_dep],
)
