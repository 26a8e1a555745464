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
  'window.c',
)

# Meson's own search knows only the versions of LLVM that are older than itself. A cross file has to name its own.
llvm_names = []
foreach suffix : ['-19', '', '-21', '-20', '-18', '-17', '-16', '-15']
  llvm_names += 'llvm-config' + suffix
endforeach
llvm_config = disabler()
foreach name : meson.is_cross_build() ? meson.get_external_property('llvm_config', []) : llvm_names
  if get_option('jit').allowed() and not llvm_config.found()
    llvm_config = find_program(name, version: '>=15', required: false)
  endif
endforeach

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
