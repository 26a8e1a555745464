tier_sources = files(
)

tier_dep = declare_dependency(
  link_with: static_library('tier', tier_sources, dependencies: [ir_dep]),
  dependencies: [ir_dep],
)
