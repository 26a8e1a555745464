/* Matches each stage's outputs with what comes after it. */
#include "linked.h"

enum word_kind {
    SMOOTH,
    LINEAR,
    FLAT
};

struct link {
    const struct spirv_info *writer;
    struct spirv_interface wanted;
    struct kernel_record *record;
    uint8_t next_word;
};

static uint8_t take_words(struct link *link, uint32_t count)
{
    uint8_t first = link->next_word;

    link->next_word += count;
    return count ? first : 0;
}

static void place_varyings(struct link *link, enum word_kind kind)
{
    for (uint32_t location = 0; location < SPIRV_MAX_LOCATIONS; location++) {
        uint32_t flat = link->wanted.flat[location];
        uint32_t linear = link->wanted.no_perspective[location] & ~flat;
        uint32_t of_kind = kind == FLAT ? flat : kind == LINEAR ? linear : ~(flat | linear);

        FOR_EACH_BIT (component,
                      link->writer->outputs.components[location] & link->wanted.components[location] & of_kind)
            link->record->varyings[(size_t)location * 4 + component] = take_words(link, 1);
    }
}

static void want_captures(struct link *link)
{
    for (uint32_t i = 0; i < link->writer->capture_count; i++) {
        const struct spirv_capture *capture = &link->writer->captures[i];
        uint32_t location = capture->word / 4, bit = 1U << capture->word % 4;

        if (capture->built_in == SPIRV_NOT_BUILT_IN && !(link->wanted.components[location] & bit)) {
            link->wanted.components[location] |= bit;
            link->wanted.flat[location] |= bit;
        }
    }
}

static void lay_out(struct kernel_linked_stage *stage, const struct spirv_info *reader)
{
    struct kernel_record *record = &stage->record;
    const struct spirv_interface *outputs = &stage->info->outputs;
    struct link link = {.writer = stage->info, .record = record, .next_word = KERNEL_POSITION_WORDS};

    if (reader)
        link.wanted = reader->inputs;
    /* The invocations of a tessellation control shader read each other's outputs. */
    if (stage->info->stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT)
        link.wanted = *outputs;
    want_captures(&link);

    place_varyings(&link, SMOOTH);
    record->clip_count = (uint8_t)outputs->clip_distances;
    record->cull_count = (uint8_t)outputs->cull_distances;
    record->distances = take_words(&link, outputs->clip_distances + outputs->cull_distances);
    record->smooth_end = link.next_word;

    place_varyings(&link, LINEAR);
    record->point_coord = take_words(&link, kernel_has_built_in(&link.wanted, SpvBuiltInPointCoord) ? 2 : 0);
    record->linear_end = link.next_word;

    place_varyings(&link, FLAT);
    record->point_size = take_words(&link, kernel_has_built_in(outputs, SpvBuiltInPointSize));
    record->layer = take_words(&link, kernel_has_built_in(outputs, SpvBuiltInLayer));
    record->viewport = take_words(&link, kernel_has_built_in(outputs, SpvBuiltInViewportIndex));
    record->primitive_id = take_words(&link, kernel_has_built_in(outputs, SpvBuiltInPrimitiveId));
    record->size_bytes = (uint32_t)align_up(link.next_word * sizeof(uint32_t), 16);
}

void kernel_link_records(struct kernel_program *program)
{
    const struct spirv_info *reader = program->stages[KERNEL_FRAGMENT].info;

    for (int i = KERNEL_GEOMETRY; i >= KERNEL_VERTEX; i--) {
        if (program->stages[i].info) {
            lay_out(&program->stages[i], reader);
            reader = program->stages[i].info;
        }
    }
}

static SpvExecutionMode either_mode(SpvExecutionMode first, SpvExecutionMode second)
{
    return first != SpvExecutionModeMax ? first : second;
}

void kernel_link_tessellation(struct kernel_program *program)
{
    const struct spirv_info *control = program->stages[KERNEL_TESS_CONTROL].info;
    const struct spirv_info *evaluation = program->stages[KERNEL_TESS_EVALUATION].info;

    if (!control || !evaluation)
        return;

    bool clockwise = either_mode(control->vertex_order, evaluation->vertex_order) == SpvExecutionModeVertexOrderCw;
    uint32_t vertices = MAX(control->output_vertices ? control->output_vertices : evaluation->output_vertices, 1);
    uint32_t patch_locations = SPIRV_MAX_LOCATIONS;

    while (patch_locations && !control->outputs.patch_components[patch_locations - 1])
        patch_locations--;

    uint32_t records_offset_bytes = sizeof(struct kernel_patch_levels) + patch_locations * sizeof(uint32_t[4]);

    program->tessellation = (struct kernel_tessellation){
        .domain = either_mode(control->input_primitive, evaluation->input_primitive),
        .spacing = either_mode(control->spacing, evaluation->spacing),
        .point_mode = control->point_mode || evaluation->point_mode,
        .positive_area = clockwise,
        .output_vertices = vertices,
        .records_offset_bytes = records_offset_bytes,
        .patch_bytes = records_offset_bytes + vertices * program->stages[KERNEL_TESS_CONTROL].record.size_bytes,
        .patches_per_run = MAX(IR_LANES / vertices, 1),
    };
}

const struct kernel_tessellation *kernel_program_tessellation(const struct kernel_program *program)
{
    return program->stages[KERNEL_TESS_EVALUATION].info ? &program->tessellation : NULL;
}

const struct kernel_record *kernel_program_record(const struct kernel_program *program, enum kernel_stage stage)
{
    return &program->stages[stage].record;
}

enum kernel_stage kernel_program_last_stage(const struct kernel_program *program)
{
    if (program->stages[KERNEL_GEOMETRY].info)
        return KERNEL_GEOMETRY;
    return program->stages[KERNEL_TESS_EVALUATION].info ? KERNEL_TESS_EVALUATION : KERNEL_VERTEX;
}

static int32_t find_in(uint32_t first, uint32_t count, uint32_t word)
{
    return first && word < count ? (int32_t)(first + word) : -1;
}

int32_t kernel_record_find(const struct kernel_record *record, SpvBuiltIn built_in, uint32_t word)
{
    switch (built_in) {
    case SPIRV_NOT_BUILT_IN:
        return find_in(record->varyings[word], 1, 0);
    case SpvBuiltInPosition:
        return word < KERNEL_POSITION_WORDS ? (int32_t)word : -1;
    case SpvBuiltInPointSize:
        return find_in(record->point_size, 1, word);
    case SpvBuiltInLayer:
        return find_in(record->layer, 1, word);
    case SpvBuiltInViewportIndex:
        return find_in(record->viewport, 1, word);
    case SpvBuiltInPrimitiveId:
        return find_in(record->primitive_id, 1, word);
    case SpvBuiltInPointCoord:
        return find_in(record->point_coord, 2, word);
    case SpvBuiltInClipDistance:
        return find_in(record->distances, record->clip_count, word);
    case SpvBuiltInCullDistance:
        return find_in(record->distances + record->clip_count, record->cull_count, word);
    default:
        return -1;
    }
}
