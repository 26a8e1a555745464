# Coverage comes from the options that scripts/fuzz gives its own build folder.
if get_option('c_args').contains('-fsanitize=fuzzer-no-link')
  executable('fuzz_spirv', 'spirv.c', dependencies: machine_dep, link_args: '-fsanitize=fuzzer')
endif
