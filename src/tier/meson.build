tier_sources = files(
  'compiler.c',
  'dump.c',
  'interp/atomic.c',
  'interp/live.c',
  'interp/prepare.c',
  'interp/registers.c',
  'interp/soft_float.c',
  'loader.c',
  'module.c',
  'share.c',
  'thread.c',
  'tier.c',
)

interp_sources = files(
  'interp/memory.c',
  'interp/run.c',
)

# Left to itself, gcc merges the jumps that end the interpreter's handlers.
interp_flags = cc.get_supported_arguments('-fno-crossjumping', '-fno-gcse')
interpreters = []
foreach name, flags : instruction_sets
  interpreters += static_library('interp_' + name, interp_sources, c_args: flags + interp_flags, dependencies: [ir_dep])
endforeach

tier_dep = declare_dependency(
  link_with: static_library('tier', tier_sources, link_with: interpreters, dependencies: [ir_dep]),
  dependencies: [ir_dep],
)

subdir('jit')
