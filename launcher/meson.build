check_folder = get_option('libexecdir') / 'scoria'
subdir('check')

manual = custom_target(
  input: ['../tools/launcher_manual.py', 'scoria-run.1.in'],
  output: ['help.h', 'scoria-run.1'],
  depend_files: ['options.def', 'switches.def', '../include/scoria/base/settings.def'],
  command: [python, '-B', '@INPUT@', meson.project_version(), '@OUTPUT@'],
  install: true,
  install_dir: [false, get_option('mandir') / 'man1'],
)

launcher_arguments = ['-DSCORIA_VERSION="@0@"'.format(meson.project_version())]
foreach name, path : {'MANIFEST': manifest_folder / 'scoria_icd.json', 'CHECK': check_folder / 'scoria-check'}
  from_launcher = run_command(
    python,
    '-c', 'import os, sys; print(os.path.relpath(*sys.argv[1:]))',
    get_option('prefix') / path,
    get_option('prefix') / get_option('bindir'),
    check: true,
  ).stdout().strip()
  launcher_arguments += f'-DINSTALLED_@name@="@from_launcher@"'
endforeach

launcher_sources = files(
  'environment.c',
  'failure.c',
  'layout.c',
  'main.c',
  'options.c',
  'pool_table.c',
  'program.c',
  'report.c',
  'report_files.c',
)

products += executable('scoria-run', launcher_sources, manual[0], c_args: launcher_arguments, dependencies: base_dep, install: true)
