subdir('unit')
subdir('api')
subdir('tools')
subdir('fuzz')
