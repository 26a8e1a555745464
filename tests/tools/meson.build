foreach name : ['checks', 'compare', 'manual', 'run_cts']
  test(
    'tools/' + name,
    python,
    args: [files('test_' + name + '.py'), '-v'],
    env: {'PYTHONPATH': meson.project_source_root() / 'tools'},
    suite: 'tools',
    timeout: 120,
  )
endforeach
