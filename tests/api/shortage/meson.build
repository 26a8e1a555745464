# A copy of the driver whose requests to the system go through supply.c.
supply_arguments = []
foreach function : [
  'aligned_alloc', 'calloc', 'free', 'malloc', 'posix_memalign', 'realloc', 'strdup',
  'memfd_create', 'mmap64', 'munmap', 'pthread_create',
]
  supply_arguments += '-Wl,--wrap=' + function
endforeach
supply = shared_library('supply', 'supply.c', include_directories: include, dependencies: threads)
supply_dep = declare_dependency(link_with: supply, link_args: supply_arguments)

icd_objects = icd.extract_all_objects(recursive: false)
supplied = [shared_module('vulkan_scoria', objects: icd_objects, dependencies: [icd_needs, supply_dep])]
if jit_enabled
  supplied += shared_module('scoria_jit', dependencies: [jit_dep, supply_dep])
endif
configure_file(input: '../../../icd/scoria_icd.json.in', output: 'scoria_icd.json', configuration: manifest_values)

refuse_dep = declare_dependency(
  link_whole: static_library(
    'refuse',
    'refuse.c',
    c_args: '-DSUPPLIED_MANIFEST="@0@"'.format(meson.current_build_dir() / 'scoria_icd.json'),
    dependencies: harness_dep,
  ),
  link_with: supply,
  dependencies: harness_dep,
)

shortage_test = {'suite': 'api', 'depends': supplied, 'timeout': 600}
shortage = executable('shortage', 'objects.c', 'shortage.c', dependencies: refuse_dep)
test('api/shortage', shortage, kwargs: shortage_test)
test('api/shortage compiled', shortage, args: 'a_dispatch_*', env: {'SCORIA_JIT': 'always'}, kwargs: shortage_test)

foreach system, server : window_servers
  program = executable(system, system + '.c', dependencies: [refuse_dep, server])
  test('api/shortage/' + system, program, kwargs: shortage_test)
endforeach
