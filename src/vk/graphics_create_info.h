/* Reads the fixed-function state out of a VkGraphicsPipelineCreateInfo. */
#pragma once

#include "graphics_state.h"

/* Adds what the create info gives for `subsets` to a state into which any libraries have been linked. Returns those of
 * the subsets that count: a pipeline that never rasterizes has no fragment state. */
VkFlags graphics_template_read(struct graphics_template *state, const VkGraphicsPipelineCreateInfo *info,
                               VkFlags subsets);
