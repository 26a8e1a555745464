scene_sources = files(
  'camera.c',
  'mesh.c',
  'noise.c',
  'pipelines.c',
  'scene.c',
  'textures.c',
  'valley.c',
  'volcano.c',
)

# The benchmarks and the tests draw the scene too.
scene_dep = declare_dependency(
  link_with: static_library('scene', scene_sources, embed_shaders.process('pipelines.c'), dependencies: client_dep),
  dependencies: client_dep,
)

demo = executable('demo', 'main.c', dependencies: scene_dep)
products += demo
