jit_mend = 'This build has no JIT. Install LLVM 15 or newer with its headers, and build again.'
if jit_enabled
  llvm_major = llvm_config.version().split('.')[0]
  jit_mend = f'Install LLVM @llvm_major@ (on Debian, libllvm@llvm_major@), or mend the cause above.'
endif

products += executable(
  'scoria-check',
  'main.c',
  embed_shaders.process('main.c'),
  c_args: f'-DJIT_MEND="@jit_mend@"',
  dependencies: [client_dep, base_dep, dl],
  install: true,
  install_dir: check_folder,
)
