/* The smallest host that can run a shader of any stage: every input, output and resource is a plain array. */
#pragma once

#include "client/pipeline.h"
#include "scoria/ir/program.h"
#include "scoria/spirv/spirv.h"

#define HEADER_WORDS 5
#define BOUND_WORD 3
#define MACHINE_BUFFERS 4 /* the number of one is its binding plus its index */
#define MACHINE_WORDS (SPIRV_MAX_LOCATIONS * 4)
#define MACHINE_IMAGE_OPS 16

struct machine_buffer {
    void *data;
    uint32_t size_bytes;
};

/* A built-in input that is not about the workgroup reads as `built_in * 100 + word`. An input of a vertex in an array
 * has `1000 * vertex` added. Component i of an image operation is `1000 * image + 100 * sampler + i`, where each counts
 * as its binding plus its index, plus the first coordinate and offset taken as integers. */
struct machine {
    struct machine_buffer buffers[MACHINE_BUFFERS];
    uint32_t push_constants[8];
    uint32_t stop_flag;
    uint32_t demoted[IR_LANES];
    uint32_t inputs[MACHINE_WORDS][IR_LANES], outputs[MACHINE_WORDS][IR_LANES];
    uint32_t built_in_outputs[8][IR_LANES]; /* by word */
    uint8_t shared_memory[SPIRV_MAX_SHARED_BYTES];

    const VkSpecializationInfo *specialization;

    /* Notes on the latest translation. Of an operation's values only NULL or not has a meaning. */
    struct spirv_info info;
    struct spirv_image_op image_ops[MACHINE_IMAGE_OPS];
    uint32_t image_op_count;
    struct spirv_io last_input;
    char error[SPIRV_ERROR_BYTES];
};

uint32_t machine_invocations(const struct spirv_info *info);

/* NULL if the shader is refused. */
struct spirv_shader *machine_create_shader(struct machine *machine, const struct gpu_shader *code);

/* NULL if the shader cannot be emitted or the IR refuses it. */
struct ir_program *machine_build(struct machine *machine, const struct spirv_shader *shader);

/* Runs one workgroup, or 16 lanes of another stage. On false, `error` says why. */
bool machine_run(struct machine *machine, const struct gpu_shader *code);

/* For a damaged module. Returns NULL if it is refused with a reason, or else builds into a sound program and runs; or
 * else what went wrong. Loops end at once, and a module with device addresses, which could write anywhere, is not run.
 */
const char *machine_try(struct machine *machine, const struct gpu_shader *code, bool *accepted);
