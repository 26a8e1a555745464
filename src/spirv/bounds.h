/* What the front end refuses to exceed. Each is far above real shaders, and bounds the time, memory and stack that a
 * hostile one can take. */
#pragma once

#define LIMIT_MODULE_WORDS (16U << 20)
#define LIMIT_ID_BOUND (4U << 20)
#define LIMIT_TYPE_DEPTH 256U
#define LIMIT_NESTING 1024U               /* of control flow and calls together */
#define LIMIT_VALUE_SCALARS (1U << 18)    /* in one value or variable */
#define LIMIT_VARIABLE_SCALARS (1U << 20) /* in all variables, after inlining */
#define LIMIT_INSTRUCTIONS (1U << 19)     /* after inlining */
#define LIMIT_IR_INSTRUCTIONS (1U << 20)
#define LIMIT_WORK_STEPS (16U << 20) /* a step is a turn of a loop, or eight bytes of memory */
