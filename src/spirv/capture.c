/* Lists the output words that transform feedback captures. */
#include "translator.h"

#define MAX_CAPTURES 1024
#define MAX_BUFFERS 4

struct walk {
    struct spirv_capture *captures;
    uint32_t count;
    const struct io_slot *slot;
    uint64_t offset_bytes;
};

/* What a part inherits from the variable and the members around it. */
struct target {
    uint32_t stream, buffer, stride_bytes;
    bool has_offset;
};

static void capture_scalar(struct translator *t, struct walk *walk, struct target target)
{
    const struct io_slot *slot = walk->slot;
    uint32_t word_count = slot->type->bits == 64 ? 2 : 1;

    REQUIRE(t, slot->type->bits >= 32, "transform feedback takes only 32- and 64-bit numbers");
    REQUIRE(t, target.buffer < MAX_BUFFERS && target.stream < MAX_STREAMS,
            "transform feedback passes the limit of %u buffers or %u streams", MAX_BUFFERS, MAX_STREAMS);
    REQUIRE(t, walk->count + word_count <= MAX_CAPTURES, "transform feedback passes the limit of %u words",
            MAX_CAPTURES);
    REQUIRE(t,
            slot->built_in == SPIRV_NOT_BUILT_IN || slot->word + word_count <= built_in_words(t, slot->built_in, true),
            "built-in %u is too long", slot->built_in);
    for (uint32_t i = 0; i < word_count; i++) {
        walk->captures[walk->count++] = (struct spirv_capture){
            slot->built_in,      slot->word + i, target.stream, target.buffer, (uint32_t)walk->offset_bytes,
            target.stride_bytes,
        };
        walk->offset_bytes += sizeof(uint32_t);
    }
    REQUIRE(t, walk->offset_bytes <= UINT16_MAX, "a transform feedback offset passes the limit of %u", UINT16_MAX);
}

static void inherit(struct walk *walk, struct target *target, const struct decorations *decorations)
{
    if (DECORATED(decorations, Stream))
        target->stream = DECORATION(decorations, Stream);
    if (DECORATED(decorations, XfbBuffer))
        target->buffer = DECORATION(decorations, XfbBuffer);
    if (DECORATED(decorations, XfbStride))
        target->stride_bytes = DECORATION(decorations, XfbStride);
    if (DECORATED(decorations, Offset) && !target->has_offset) {
        target->has_offset = true;
        walk->offset_bytes = DECORATION(decorations, Offset);
    }
}

static void capture_part(struct translator *t, struct walk *walk, const struct type *type, struct target target)
{
    spirv_charge(t, 1);
    if (!type->scalar_count)
        return;
    /* Whatever holds a 64-bit number starts and ends on a multiple of 8 bytes. */
    walk->offset_bytes = align_up(walk->offset_bytes, type->alignment_bytes);
    if (!type->length) {
        if (target.has_offset)
            capture_scalar(t, walk, target);
        walk->slot++;
    }
    for (uint32_t i = 0; i < type->length; i++) {
        struct target part = target;

        if (type->kind == TYPE_STRUCT)
            inherit(walk, &part, type->members[i].decorations);
        else if (type->element->is_block) /* each block of an array has its own buffer */
            part.buffer += i;
        capture_part(t, walk, type->kind == TYPE_STRUCT ? type->members[i].type : type->element, part);
    }
    walk->offset_bytes = align_up(walk->offset_bytes, type->alignment_bytes);
}

void captures_describe(struct translator *t)
{
    struct spirv_info *info = &t->module->info;

    if (!t->module->captures_outputs || info->stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT)
        return;

    struct walk walk = {spirv_alloc(t, MAX_CAPTURES, sizeof(struct spirv_capture))};

    for (struct variable *variable = t->module->variables; variable; variable = variable->next) {
        struct target target = {0};

        if (!variable->in_interface || variable->pointer_type->storage_class != SpvStorageClassOutput)
            continue;
        if (!variable->slots)
            interface_lay_out(t, variable);
        walk.slot = variable->slots;
        inherit(&walk, &target, variable->decorations);
        capture_part(t, &walk, variable->pointer_type->element, target);
    }

    struct spirv_capture *captures = module_alloc(t, walk.count, sizeof(*captures));

    info->captures = memcpy(captures, walk.captures, walk.count * sizeof(*captures));
    info->capture_count = walk.count;
}
