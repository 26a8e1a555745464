/* Reads the records of a primitive's vertices. A vertex number past the last reads the last. */
#include "corners.h"

#define INPUT_FIELD(corners, field) IR_FIELD((corners)->b, (corners)->input, struct kernel_primitives, field)

struct ir_value *kernel_load_corner(const struct kernel_corners *corners, const struct spirv_io *io)
{
    struct ir_builder *b = corners->b;
    struct ir_value *corner_count = INPUT_FIELD(corners, corner_count);
    int32_t word = kernel_record_find(corners->record, io->built_in, io->word);

    if (io->built_in == SpvBuiltInPatchVertices)
        return corner_count;
    if (io->built_in == SpvBuiltInPrimitiveId)
        return ir_iadd(b, INPUT_FIELD(corners, first_id),
                       ir_imul(b, corners->primitive, INPUT_FIELD(corners, id_step)));
    if (word < 0 || !io->vertex)
        return ir_u32(b, 0);

    struct ir_value *corner = ir_iadd(b, ir_imul(b, corners->primitive, corner_count),
                                      ir_umin(b, io->vertex, ir_isub(b, corner_count, ir_u32(b, 1))));
    struct ir_value *vertex = ir_load(b, &(struct ir_access){.base = INPUT_FIELD(corners, corners),
                                                             .offset = ir_imul_imm(b, corner, sizeof(uint16_t)),
                                                             .bits = 16,
                                                             .flags = IR_ACCESS_CONSTANT | IR_ACCESS_ALL_LANES});
    struct ir_value *words[IR_MAX_ELEMENTS];

    ir_load_elements(b,
                     &(struct ir_access){.base = INPUT_FIELD(corners, records),
                                         .offset = ir_imul_imm(b, ir_zext(b, vertex, 32), corners->record->size_bytes),
                                         .displacement_bytes = (word & -IR_MAX_ELEMENTS) * (int32_t)sizeof(uint32_t),
                                         .bits = 32,
                                         .count = IR_MAX_ELEMENTS,
                                         .flags = IR_ACCESS_CONSTANT | IR_ACCESS_ALL_LANES},
                     words);
    return words[word % IR_MAX_ELEMENTS];
}
