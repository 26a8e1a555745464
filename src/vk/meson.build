vk_sources = files(
  'barrier.c',
  'descriptor_buffer.c',
  'descriptor_layout.c',
  'descriptor_pool.c',
  'descriptor_refusal.c',
  'descriptor_set.c',
  'descriptor_state.c',
  'descriptor_template.c',
  'descriptor_write.c',
  'event.c',
  'layout_refs.c',
  'query_pool.c',
  'timestamps.c',
  'buffer.c',
  'buffer_view.c',
  'cmd_blit.c',
  'cmd_clear.c',
  'cmd_copy.c',
  'cmd_transfer_older.c',
  'external_memory.c',
  'fence.c',
  'format_properties.c',
  'image.c',
  'image_view.c',
  'memory.c',
  'pipeline_layout.c',
  'queue.c',
  'region.c',
  'registry.c',
  'sampler.c',
  'semaphore.c',
  'submit.c',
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

# Only the weak references of the command table lead to the entry points, so the driver links this library whole.
vk_library = static_library('vk', vk_sources, vk_generated, dependencies: [engine_dep, pool_dep])
vk_dep = declare_dependency(
  link_with: vk_library,
  sources: [vk_generated[0], vk_generated[1]],
  include_directories: include_directories('.', '..'),
  dependencies: [engine_dep, pool_dep],
)
