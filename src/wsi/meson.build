wsi_sources = files(
  'frames.c',
  'headless.c',
  'png_file.c',
  'present.c',
  'surface.c',
  'swapchain.c',
)

x11_libraries = []
has_x11 = true
foreach name : ['xcb', 'xcb-shm', 'x11', 'x11-xcb']
  x11_libraries += dependency(name, required: get_option('x11'))
  has_x11 = has_x11 and x11_libraries[-1].found()
endforeach

# The driver takes only the headers: it loads the libraries when a surface needs them.
wsi_needs = [vk_dep]
if has_x11
  wsi_sources += files('x11.c', 'x11_libraries.c')
  foreach library : x11_libraries
    wsi_needs += library.partial_dependency(compile_args: true, includes: true)
  endforeach
endif

wayland_client = dependency('wayland-client', version: '>=1.20', required: get_option('wayland'))
if wayland_client.found()
  wsi_sources += files('wayland.c', 'wayland_link.c')
  wsi_needs += wayland_client.partial_dependency(compile_args: true, includes: true)
endif

wsi_library = static_library('wsi', wsi_sources, dependencies: wsi_needs)
wsi_dep = declare_dependency(
  link_with: wsi_library,
  dependencies: [vk_dep],
)
