products += executable('undersized_pool', 'undersized_pool.c', dependencies: vulkan_loader)
products += executable('golden_image', 'golden_image.c', embed_shaders.process('golden_image.c'), dependencies: client_dep)
