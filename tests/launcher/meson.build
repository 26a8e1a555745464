executable('subject', 'subject.c', embed_shaders.process('subject.c'), dependencies: client_dep)

foreach name : ['command_line', 'docs', 'examples', 'files', 'install', 'pool_table']
  test(
    'launcher/' + name,
    python,
    args: ['-B', files('test_' + name + '.py'), '-v'],
    env: {'BUILD_FOLDER': meson.project_build_root()},
    suite: 'launcher',
    timeout: 600,
  )
endforeach
