project(
  'scoria',
  'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=1.0',
  default_options: ['c_std=gnu11', 'buildtype=release', 'optimization=2', 'warning_level=2', 'b_ndebug=if-release'],
)

cc = meson.get_compiler('c')
python = find_program('python3')

add_project_arguments(
  '-D_GNU_SOURCE',
  # Results must not depend on the compiler: it may not fuse, and sqrt is an instruction.
  '-ffp-contract=off',
  '-fno-math-errno',
  '-fno-strict-aliasing',
  '-fvisibility=hidden',
  '-Wno-unused-parameter',
  '-Wno-missing-field-initializers',
  # 16-lane vectors are passed by value only between functions of one instruction set.
  '-Wno-psabi',
  '-Wshadow',
  '-Wmissing-prototypes',
  '-Wvla',
  language: 'c',
)

include = include_directories('include')
threads = dependency('threads')
dl = dependency('dl')
libm = cc.find_library('m')
vulkan_loader = dependency('vulkan')
vulkan_headers = vulkan_loader.partial_dependency(compile_args: true, includes: true)
xxhash_headers = dependency('libxxhash').partial_dependency(compile_args: true, includes: true)

# Sources that use 16-lane vectors are built once per row and picked at run time: see base/cpu.h.
instruction_sets = {'baseline': ['-DCPU_ISA=baseline']}
if host_machine.cpu_family() == 'x86_64'
  avx2_flags = ['-mavx2', '-mfma', '-mf16c', '-mbmi', '-mbmi2', '-mlzcnt', '-mpopcnt']
  instruction_sets += {
    'avx2': ['-DCPU_ISA=avx2'] + avx2_flags,
    'avx512': ['-DCPU_ISA=avx512', '-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl', '-mavx512cd'] + avx2_flags,
  }
endif

# What scripts/run builds: all but the tests.
products = []

subdir('src')
subdir('icd')

cmocka = dependency('cmocka', required: get_option('tests'))
libpng = dependency('libpng', required: get_option('tests'))
glslang = find_program('glslangValidator', required: get_option('tests').enabled() or get_option('launcher').enabled())
if glslang.found()
  subdir('client')
endif

has_launcher = glslang.found() and get_option('launcher').allowed()
if has_launcher
  subdir('launcher')
endif

if cmocka.found() and glslang.found() and libpng.found()
  subdir('examples')
  subdir('demo')
  subdir('bench')
  subdir('tests')
endif

alias_target('products', products)
