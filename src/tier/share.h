/* The end of a code's sharing: see tier_code_share. */
#pragma once

#include "code.h"

/* Returns whether the caller was its last owner. */
bool tier_code_unshare(struct tier_code *code);
