vk_sources = files(
  'annotation.c',
  'barrier.c',
  'buffer.c',
  'buffer_view.c',
  'cmd_blit.c',
  'cmd_capture.c',
  'cmd_clear.c',
  'cmd_copy.c',
  'cmd_dispatch.c',
  'cmd_draw.c',
  'cmd_pass.c',
  'cmd_state.c',
  'cmd_transfer_older.c',
  'command_buffer.c',
  'descriptor_buffer.c',
  'descriptor_layout.c',
  'descriptor_pool.c',
  'descriptor_refusal.c',
  'descriptor_set.c',
  'descriptor_state.c',
  'descriptor_template.c',
  'descriptor_write.c',
  'device.c',
  'event.c',
  'external_memory.c',
  'fence.c',
  'format_properties.c',
  'graphics_create_info.c',
  'graphics_state.c',
  'image.c',
  'image_view.c',
  'instance.c',
  'layout_refs.c',
  'memory.c',
  'messenger.c',
  'object.c',
  'physical_device.c',
  'pipeline.c',
  'pipeline_cache.c',
  'pipeline_layout.c',
  'private_data.c',
  'properties.c',
  'query_pool.c',
  'queue.c',
  'region.c',
  'registry.c',
  'render_pass.c',
  'render_pass_legacy.c',
  'sampler.c',
  'semaphore.c',
  'shader_module.c',
  'submit.c',
  'timestamps.c',
  'watchdog.c',
)

vk_xml = get_option('registry')
if vk_xml == ''
  vk_xml = vulkan_loader.get_variable('prefix', default_value: '/usr') / 'share/vulkan/registry/vk.xml'
endif
vk_generated = custom_target(
  'registry',
  input: ['registry/generate.py', vk_xml, 'extensions.def', 'newer_vulkan.h'],
  output: ['entry_points.h', 'capabilities.h', 'registry_tables.c'],
  depend_files: 'registry/model.py',
  command: [python, '-B', '@INPUT@', '@OUTDIR@'],
)

version = meson.project_version().split('.')
vk_arguments = [
  '-DSCORIA_VERSION="@0@"'.format(meson.project_version()),
  '-DSCORIA_VERSION_MAJOR=' + version[0],
  '-DSCORIA_VERSION_MINOR=' + version[1],
  '-DSCORIA_VERSION_PATCH=' + version[2],
  # Recording copies values that were stored moments before, and a load that spans two recent stores stalls.
  '-fno-tree-slp-vectorize',
  '-fno-plt',
]

vk_library = static_library('vk', vk_sources, vk_generated, c_args: vk_arguments, dependencies: [engine_dep, pool_dep])
vk_dep = declare_dependency(
  link_with: vk_library,
  sources: [vk_generated[0], vk_generated[1]],
  include_directories: include_directories('.', '..'),
  dependencies: [engine_dep, pool_dep],
)
