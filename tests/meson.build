subdir('unit')
subdir('api')
subdir('tools')
