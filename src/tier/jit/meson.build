jit_sources = files(
  'access.c',
  'arithmetic.c',
  'compile.c',
  'emit.c',
  'function.c',
  'load.c',
  'schedule.c',
  'shuffle.c',
  'store.c',
)

# Meson's own search knows only the versions of LLVM that are older than itself.
llvm_config = disabler()
if get_option('jit').allowed() and not meson.is_cross_build()
  foreach suffix : ['-19', '', '-21', '-20', '-18', '-17', '-16', '-15']
    if not llvm_config.found()
      llvm_config = find_program('llvm-config' + suffix, version: '>=15', required: false)
    endif
  endforeach
endif

jit_enabled = llvm_config.found()
if jit_enabled
  llvm_headers = run_command(llvm_config, '--includedir', check: true).stdout().strip()
  jit_enabled = cc.has_header('llvm-c/Core.h', args: ['-isystem', llvm_headers])
endif
get_option('jit').require(jit_enabled, error_message: 'it needs the development files of LLVM 15 or newer')

# The driver looks for libscoria_jit.so beside itself, so a folder that builds a driver links a module from jit_dep.
if jit_enabled
  jit_dep = declare_dependency(
    link_whole: static_library('jit', jit_sources, include_directories: include, c_args: ['-isystem', llvm_headers]),
    link_args: run_command(llvm_config, '--link-shared', '--ldflags', '--libs', check: true).stdout().split(),
  )
endif
