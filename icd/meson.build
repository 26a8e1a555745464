# Only weak references lead to the entry points of extensions, so their libraries are linked whole.
icd_needs = [wsi_dep.as_link_whole(), vk_dep.as_link_whole()]
icd = shared_library(
  'vulkan_scoria',
  'icd.c',
  dependencies: icd_needs,
  link_args: ['-Wl,--version-script=' + meson.current_source_dir() / 'exports.map', '-Wl,-Bsymbolic'],
  link_depends: 'exports.map',
  install: true,
)
products += icd

api_version = '1.3.' + cc.get_define('VK_HEADER_VERSION', prefix: '#include <vulkan/vulkan_core.h>', dependencies: vulkan_headers)

# With `library_arch`, the loader of a 32-bit program passes the driver over without an error.
manifest_values = {
  'library_path': './libvulkan_scoria.so',
  'library_arch': cc.sizeof('void *') * 8,
  'api_version': api_version,
}
icd_manifest = configure_file(
  input: 'scoria_icd.json.in',
  output: 'scoria_icd.json',
  configuration: manifest_values,
)

# The installed manifest names the driver by a path from its own folder, so that the installed tree may be moved.
manifest_folder = get_option('datadir') / 'vulkan/icd.d'
path_to_prefix = get_option('prefix')
if not manifest_folder.startswith('/')
  path_to_prefix = ''
  foreach _ : manifest_folder.split('/')
    path_to_prefix = path_to_prefix / '..'
  endforeach
endif
installed_manifest = configure_file(
  input: 'scoria_icd.json.in',
  output: 'installed_manifest',
  configuration: manifest_values + {'library_path': path_to_prefix / get_option('libdir') / 'libvulkan_scoria.so'},
)
install_data(installed_manifest, install_dir: manifest_folder, rename: 'scoria_icd.json')

spirv_tools = dependency('SPIRV-Tools', required: get_option('validator'))
libstdcxx = cc.find_library('stdc++', required: get_option('validator'))
if spirv_tools.found() and libstdcxx.found()
  products += shared_module(
    'scoria_validator',
    validator_sources,
    dependencies: [spirv_tools, libm, libstdcxx],
    link_args: '-Wl,--exclude-libs,ALL',
    install: true,
  )
endif

if jit_enabled
  jit_module = shared_module('scoria_jit', dependencies: [jit_dep], install: true)
  products += jit_module
endif
