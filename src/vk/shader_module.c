/* Shader modules: a copy of the code, kept until a pipeline wants one of its entry points. */
#include "shader_module.h"

struct shader_module {
    struct object base;
    size_t word_count;
    uint32_t words[];
};

DEFINE_HANDLE_CASTS(shader_module, VkShaderModule)

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo *info,
                                                         const VkAllocationCallbacks *callbacks, VkShaderModule *handle)
{
    struct shader_module *module = object_create(device_from_handle(device), callbacks,
                                                 sizeof(*module) + info->codeSize, VK_OBJECT_TYPE_SHADER_MODULE);

    if (!module)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    module->word_count = info->codeSize / sizeof(uint32_t);
    if (module->word_count)
        memcpy(module->words, info->pCode, module->word_count * sizeof(uint32_t));
    *handle = shader_module_to_handle(module);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyShaderModule(VkDevice device, VkShaderModule handle,
                                                      const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, shader_module_from_handle(handle));
}

static const char *stage_name(VkShaderStageFlagBits stage)
{
    static const char *const names[] = {
        "vertex", "tessellation control", "tessellation evaluation", "geometry", "fragment", "compute"};

    for (size_t i = 0; i < ARRAY_LENGTH(names); i++) {
        if (stage == 1U << i)
            return names[i];
    }
    return NULL;
}

static const char *module_name(const struct shader_module *module, const void *chain)
{
    const VkDebugUtilsObjectNameInfoEXT *given = CHAIN_FIND(chain, DEBUG_UTILS_OBJECT_NAME_INFO_EXT);
    const char *name = module ? object_name(&module->base) : NULL;

    return !name && given ? given->pObjectName : name;
}

VkResult shader_create_for_stage(struct device *device, const VkPipelineShaderStageCreateInfo *info,
                                 struct spirv_shader **shader)
{
    const struct shader_module *module = shader_module_from_handle(info->module);
    const VkShaderModuleCreateInfo *code = CHAIN_FIND(info->pNext, SHADER_MODULE_CREATE_INFO);
    const char *stage = stage_name(info->stage);
    char error[SPIRV_ERROR_BYTES];

    if (!stage)
        return device_error(device, NULL, VK_ERROR_UNKNOWN, "the shader stage 0x%x is not supported.", info->stage);
    if (!module && !code)
        return device_error(device, NULL, VK_ERROR_UNKNOWN,
                            "the %s stage has neither a module nor code in its pNext chain.", stage);

    const struct spirv_source source = {
        .words = module ? module->words : code->pCode,
        .word_count = module ? module->word_count : code->codeSize / sizeof(uint32_t),
        .stage = info->stage,
        .entry_point = info->pName,
        .specialization = info->pSpecializationInfo,
        .name = module_name(module, info->pNext),
    };
    VkResult result = spirv_shader_create(&source, shader, error);

    if (result == VK_SUCCESS)
        return VK_SUCCESS;
    if (result == VK_ERROR_OUT_OF_HOST_MEMORY)
        return device_out_of_memory(device, "a shader");
    return device_error(device, module ? &module->base : NULL, result,
                        "the %s shader of module \"%.100s\" is refused: %s", stage,
                        source.name ? source.name : "unnamed", error);
}
