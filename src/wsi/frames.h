/* SCORIA_FRAMES: presented frames as PNG files. */
#pragma once

#include "window.h"

/* Counts a presented frame, and saves it if the settings choose it. */
void frames_record(const struct window_frame *frame, VkExtent2D extent, VkFormat format);
