# Adds rows to api_tests: for no window system, and for each that the driver is built with.
chain_dep = declare_dependency(link_with: static_library('chain', 'chain.c', 'watch.c', dependencies: harness_dep))
wsi_tests = {'wsi/frames': chain_dep, 'wsi/headless': chain_dep}

# The servers that a test can start, by their window system.
window_servers = {}

if has_x11
  xvfb = static_library('xvfb', 'xvfb.c', dependencies: [harness_dep, x11_libraries])
  window_servers += {'x11': [declare_dependency(link_with: xvfb), chain_dep, x11_libraries]}
  wsi_tests += {'wsi/translation': window_servers['x11'], 'wsi/x11': window_servers['x11']}
endif

# Only the tests open a window of their own, so only they need the shell's protocol.
wayland_protocols = dependency('wayland-protocols', required: wayland_client.found() and get_option('tests').enabled())
if wayland_client.found() and wayland_protocols.found()
  xdg_shell = []
  foreach kind, file : {'client-header': 'xdg-shell.h', 'private-code': 'xdg-shell.c'}
    xdg_shell += custom_target(
      input: wayland_protocols.get_variable('pkgdatadir') / 'stable/xdg-shell/xdg-shell.xml',
      output: file,
      command: [find_program('wayland-scanner'), kind, '@INPUT@', '@OUTPUT@'],
    )
  endforeach
  weston = static_library('weston', 'weston.c', xdg_shell, dependencies: [harness_dep, wayland_client])
  window_servers += {'wayland': [declare_dependency(link_with: weston), chain_dep, wayland_client]}
  wsi_tests += {'wsi/wayland': window_servers['wayland']}
endif

api_tests += wsi_tests.keys()
api_needs += wsi_tests
