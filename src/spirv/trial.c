/* Describes a shader by what it asks of its host. */
#include "trial.h"

#define WORDS_PER_LOCATION 4

static struct spirv_info *info_of(struct spirv_host *host)
{
    return CONTAINER_OF(host, struct trial_host, host)->info;
}

/* The front end takes no decision on whether two values are the same, so one serves for all. */
static struct ir_value *unknown_word(struct spirv_host *host)
{
    return ir_trunc(host->b, ir_argument(host->b, 0), 32);
}

static void note_word(struct spirv_interface *interface, const struct spirv_io *io)
{
    if (io->built_in != SPIRV_NOT_BUILT_IN) {
        if (io->built_in < 64)
            interface->built_ins |= UINT64_C(1) << io->built_in;
        return;
    }

    uint32_t location = io->word / WORDS_PER_LOCATION;
    uint8_t component = (uint8_t)(1U << io->word % WORDS_PER_LOCATION);

    if (io->patch) {
        interface->patch_components[location] |= component;
        return;
    }
    interface->components[location] |= component;
    if (io->interpolation == SPIRV_FLAT)
        interface->flat[location] |= component;
    else if (io->interpolation == SPIRV_NO_PERSPECTIVE)
        interface->no_perspective[location] |= component;
}

static struct ir_value *load_input(struct spirv_host *host, const struct spirv_io *io)
{
    note_word(&info_of(host)->inputs, io);
    return unknown_word(host);
}

static struct ir_value *load_output(struct spirv_host *host, const struct spirv_io *io)
{
    note_word(&info_of(host)->outputs, io);
    return unknown_word(host);
}

static void store_output(struct spirv_host *host, const struct spirv_io *io, struct ir_value *value)
{
    note_word(&info_of(host)->outputs, io);
    info_of(host)->writes_stencil |= io->built_in == SpvBuiltInFragStencilRefEXT;
}

static struct spirv_range buffer(struct spirv_host *host, const struct spirv_resource *resource)
{
    return (struct spirv_range){ir_argument(host->b, 0), unknown_word(host)};
}

static bool same_use(const struct spirv_image_use *x, const struct spirv_image_use *y)
{
    return x->has_sampler == y->has_sampler && !memcmp(x, y, offsetof(struct spirv_image_use, has_sampler));
}

static void note_image_use(struct spirv_info *info, const struct spirv_image_op *op)
{
    bool has_sampler = op->operation == SPIRV_IMAGE_SAMPLE || op->operation == SPIRV_IMAGE_GATHER ||
                       op->operation == SPIRV_IMAGE_QUERY_LOD;
    uint64_t image_index;
    uint64_t sampler_index;

    if (!ir_as_const(op->image.index, &image_index) || !ir_as_const(op->sampler.index, &sampler_index))
        return;

    struct spirv_image_use use = {op->image.set, op->image.binding, (uint32_t)image_index, .has_sampler = has_sampler};

    if (has_sampler) {
        use.sampler_set = op->sampler.set;
        use.sampler_binding = op->sampler.binding;
        use.sampler_index = (uint32_t)sampler_index;
    }
    for (uint32_t i = 0; i < info->image_use_count; i++) {
        if (same_use(&info->image_uses[i], &use))
            return;
    }
    if (info->image_use_count < SPIRV_MAX_IMAGE_USES)
        info->image_uses[info->image_use_count++] = use;
}

static void image(struct spirv_host *host, const struct spirv_image_op *op, struct ir_value *results[4])
{
    struct spirv_info *info = info_of(host);

    info->image_op_count++;
    info->reads_attachments |= op->dim == SpvDimSubpassData;
    info->writes_memory |=
        op->operation == SPIRV_IMAGE_WRITE || (op->operation == SPIRV_IMAGE_ATOMIC && op->atomic != IR_ATOMIC_LOAD);
    note_image_use(info, op);
    for (uint32_t i = 0; i < 4; i++)
        results[i] = op->texel_bits == 64 ? ir_argument(host->b, 0) : unknown_word(host);
}

static void demote(struct spirv_host *host)
{
    info_of(host)->discards = true;
}

static void ignore_stream(struct spirv_host *host, uint32_t stream)
{
}

void trial_host_init(struct trial_host *trial, struct ir_builder *b, struct spirv_info *info)
{
    trial->info = info;
    trial->host = (struct spirv_host){
        .b = b,
        .push_constants = ir_argument(b, 0),
        .push_constant_bytes = INT32_MAX,
        .shared_memory = ir_argument(b, 0),
        .load_input = load_input,
        .load_output = load_output,
        .store_output = store_output,
        .buffer = buffer,
        .image = image,
        .demote = demote,
        .emit_vertex = ignore_stream,
        .end_primitive = ignore_stream,
    };
}
