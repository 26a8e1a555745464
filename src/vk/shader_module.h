/* SPIR-V as the application gave it. It is checked when a pipeline names an entry point in it. */
#pragma once

#include "device.h"
#include "scoria/spirv/spirv.h"

/* Translates one stage of a pipeline, from its module or from the code in its chain, and reports any failure. */
VkResult shader_create_for_stage(struct device *device, const VkPipelineShaderStageCreateInfo *info,
                                 struct spirv_shader **shader);
