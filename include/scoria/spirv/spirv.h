/* Translates a SPIR-V entry point into IR.
 *
 * The front end knows the language and nothing of the pipeline: it asks a host for inputs, outputs and resources. A
 * shader is translated once on creation, which checks and describes it, and again into each kernel that uses it. */
#pragma once

#include <spirv/unified1/spirv.h>
#include <vulkan/vulkan_core.h>

#include "scoria/ir/builder.h"

#define SPIRV_MAX_LOCATIONS 32
#define SPIRV_MAX_IMAGE_USES 16
#define SPIRV_MAX_SHARED_BYTES 65536
#define SPIRV_MAX_INVOCATIONS 1024
#define SPIRV_ERROR_BYTES 512

/* ---- What a shader asks of its host. */

enum spirv_interpolation {
    SPIRV_SMOOTH,
    SPIRV_NO_PERSPECTIVE,
    SPIRV_FLAT,
};

enum spirv_position {
    SPIRV_AT_CENTRE,
    SPIRV_AT_CENTROID,
    SPIRV_AT_OWN_SAMPLE,
    SPIRV_AT_SAMPLE, /* sample number at[0] */
    SPIRV_AT_OFFSET, /* at[0] and at[1] pixels from the centre */
};

#define SPIRV_NOT_BUILT_IN SpvBuiltInMax

/* One 32-bit word of a stage's interface. Narrower types are widened as numbers, 64-bit ones are two words, and
 * booleans are 0 or 1. The front end works out the subgroup size, invocation and masks itself. */
struct spirv_io {
    SpvBuiltIn built_in;
    uint32_t word;           /* location * 4 + component, below SPIRV_MAX_LOCATIONS * 4; or the word of the built-in */
    uint32_t index;          /* of a fragment output: 1 is the second source of a blend */
    bool patch;              /* per patch, not per vertex */
    struct ir_value *vertex; /* which one, not bounded, in a per-vertex array; else NULL */
    enum spirv_interpolation interpolation;
    enum spirv_position position;
    struct ir_value *at[2];
};

struct spirv_resource {
    uint32_t set, binding;
    struct ir_value *index; /* 32 bits, not bounded; may differ between lanes */
};

/* The front end bounds every access to a range. */
struct spirv_range {
    struct ir_value *base;       /* 64 bits */
    struct ir_value *size_bytes; /* 32 bits, below 2^31 */
};

enum spirv_image_operation {
    SPIRV_IMAGE_SAMPLE,
    SPIRV_IMAGE_GATHER,
    SPIRV_IMAGE_FETCH, /* of a sampled image or a uniform texel buffer */
    SPIRV_IMAGE_READ,  /* of a storage image, a storage texel buffer or an input attachment */
    SPIRV_IMAGE_WRITE,
    SPIRV_IMAGE_ATOMIC,
    SPIRV_IMAGE_QUERY_SIZE,
    SPIRV_IMAGE_QUERY_LOD,
    SPIRV_IMAGE_QUERY_LEVELS,
    SPIRV_IMAGE_QUERY_SAMPLES,
};

/* Operands and results are 32 bits wide, except 64-bit texels; operands that the instruction lacks are NULL. A
 * projective divide has been done. A sample with neither `lod` nor gradients takes them from its quad. */
struct spirv_image_op {
    enum spirv_image_operation operation;
    struct spirv_resource image, sampler; /* alike for a combined descriptor; the sampler only where one is used */
    SpvDim dim;
    bool arrayed, multisampled;
    bool is_volatile;                /* coherent or volatile: other invocations may be writing the texel */
    uint32_t texel_bits;             /* 32 or 64 */
    uint32_t gather_component;       /* 0 to 3 */
    struct ir_value *coordinates[4]; /* as the instruction gives them, the layer last */
    struct ir_value *lod, *bias, *min_lod, *reference, *sample;
    struct ir_value *ddx[3], *ddy[3], *offset[3];
    struct ir_value *texel[4]; /* to write; for an atomic, the value and the expected value */
    enum ir_atomic atomic;
    struct ir_value *predicate; /* lanes that may write; NULL is all */
};

/* A host embeds this in its own state. Calls that the stage cannot make may be NULL. */
struct spirv_host {
    struct ir_builder *b;
    struct ir_value *push_constants; /* 64 bits */
    uint32_t push_constant_bytes;
    struct ir_value *shared_memory; /* 64 bits: shared_bytes, zeroed for each workgroup */
    /* Optional: the address of a 32-bit word. Once it is not zero, every loop ends the shader. */
    struct ir_value *stop_flag;

    struct ir_value *(*load_input)(struct spirv_host *host, const struct spirv_io *io);
    struct ir_value *(*load_output)(struct spirv_host *host, const struct spirv_io *io);
    void (*store_output)(struct spirv_host *host, const struct spirv_io *io, struct ir_value *value);
    struct spirv_range (*buffer)(struct spirv_host *host, const struct spirv_resource *resource);
    void (*image)(struct spirv_host *host, const struct spirv_image_op *op, struct ir_value *results[4]);
    /* Optional: the lanes whose writes to buffers and images count. The others are helpers or padding. */
    struct ir_value *(*may_write)(struct spirv_host *host);
    /* Makes the active lanes helpers. To terminate them, the front end then ends their part in the shader. */
    void (*demote)(struct spirv_host *host);
    void (*emit_vertex)(struct spirv_host *host, uint32_t stream);
    void (*end_primitive)(struct spirv_host *host, uint32_t stream);
};

/* ---- What is known of a shader. */

/* The words of an interface that the code touches. */
struct spirv_interface {
    uint8_t components[SPIRV_MAX_LOCATIONS];                                /* a four-bit mask for each location */
    uint8_t flat[SPIRV_MAX_LOCATIONS], no_perspective[SPIRV_MAX_LOCATIONS]; /* likewise, among those */
    uint8_t patch_components[SPIRV_MAX_LOCATIONS];
    uint64_t built_ins;                      /* a bit for each SpvBuiltIn below 64 */
    uint32_t clip_distances, cull_distances; /* lengths of the arrays; together at most 8 */
};

/* An image, with its sampler if it has one, that the shader uses through constant indices. */
struct spirv_image_use {
    uint32_t image_set, image_binding, image_index;
    uint32_t sampler_set, sampler_binding, sampler_index;
    bool has_sampler;
};

/* One word that transform feedback captures. */
struct spirv_capture {
    SpvBuiltIn built_in;
    uint32_t word, stream, buffer, offset_bytes, stride_bytes;
};

struct spirv_info {
    VkShaderStageFlagBits stage;
    uint64_t hash; /* of the code, the entry point and the specialization */
    struct spirv_interface inputs, outputs;
    struct spirv_image_use image_uses[SPIRV_MAX_IMAGE_USES]; /* the first distinct ones */
    uint32_t image_use_count;
    uint32_t image_op_count, instruction_count; /* after inlining */
    bool writes_memory, has_loops, has_barriers;

    /* Fragment. */
    bool discards, early_fragment_tests, writes_stencil, reads_attachments;
    bool per_sample; /* it uses SampleId, SamplePosition or an input decorated Sample */

    /* Compute. */
    uint32_t workgroup_size[3], shared_bytes;

    /* Geometry and tessellation. A mode that the shader does not declare is SpvExecutionModeMax. */
    SpvExecutionMode input_primitive, output_primitive, spacing, vertex_order;
    bool point_mode;
    uint32_t invocations, output_vertices;

    const struct spirv_capture *captures;
    uint32_t capture_count;
};

/* ---- Shaders. They never change, so threads may share them. */

struct spirv_shader;

struct spirv_source {
    const uint32_t *words; /* untrusted; copied */
    size_t word_count;
    VkShaderStageFlagBits stage;
    const char *entry_point;
    const VkSpecializationInfo *specialization; /* optional; copied */
    const char *name;                           /* optional; for SCORIA_DUMP */
};

/* Returns VK_SUCCESS, VK_ERROR_OUT_OF_HOST_MEMORY, or VK_ERROR_UNKNOWN with the reason and instruction in `error`. */
VkResult spirv_shader_create(const struct spirv_source *source, struct spirv_shader **shader,
                             char error[SPIRV_ERROR_BYTES]);

/* With SCORIA_DUMP, saves the module under one more name. */
void spirv_shader_dump(const struct spirv_shader *shader, const char *name);

/* A shader starts with one reference. */
struct spirv_shader *spirv_shader_retain(struct spirv_shader *shader);
void spirv_shader_release(struct spirv_shader *shader);

const struct spirv_info *spirv_shader_info(const struct spirv_shader *shader);

/* Appends the shader to the host's function. Every lane that was active before is active again after. It fails only
 * when memory runs out. The function reads tables in the shader, which must outlive it. */
bool spirv_shader_emit(const struct spirv_shader *shader, struct spirv_host *host);
