# From cases/<row>.c, which may hold shaders in its comments. They are listed in this order.
bench_cases = [
  'startup',
  'first_frame',
  'new_pipeline',
  'submit',
  'pools',
  'descriptor_writes',
  'small_draws',
  'blend',
  'trilinear',
  'blur',
  'triangles',
  'scene',
  'ray_march',
  'matrix_product',
  'n_body',
  'saxpy',
  'growth',
]

bench_sources = []
foreach name : bench_cases
  bench_sources += ['cases' / name + '.c', embed_shaders.process('cases' / name + '.c')]
endforeach

products += executable('bench', 'inputs.c', 'main.c', bench_sources, dependencies: scene_dep)
