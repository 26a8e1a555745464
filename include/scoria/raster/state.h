/* The fixed-function state between the shaders. Small fields hold Vulkan's enums. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "scoria/base/macros.h"

#define RASTER_MAX_VIEWPORTS 16
#define RASTER_SUBPIXEL_BITS 8
#define RASTER_MAX_PIXELS 16384 /* along one side of a framebuffer */
#define RASTER_MAX_POINT_SIZE 1024
#define RASTER_MAX_LINE_WIDTH 256

struct raster_state {
    uint8_t topology;
    bool primitive_restart;
    uint8_t patch_control_points;
    bool tess_origin_lower_left;
    bool provoking_last;

    bool discard;
    uint8_t polygon_mode, cull_mode, front_face;
    bool depth_clamp, depth_clip, depth_from_minus_one;
    uint8_t stream;

    bool depth_bias;
    float depth_bias_constant, depth_bias_clamp, depth_bias_slope;

    uint8_t line_mode;
    bool line_stipple;
    uint16_t line_stipple_factor, line_stipple_pattern;
    float line_width;
};

struct raster_viewports {
    uint32_t count;
    VkViewport viewports[RASTER_MAX_VIEWPORTS];
    VkRect2D scissors[RASTER_MAX_VIEWPORTS];
};
