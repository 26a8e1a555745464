subdir('unit')
subdir('api')
if has_launcher
  subdir('launcher')
endif
subdir('tools')
subdir('fuzz')
