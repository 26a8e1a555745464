/* The object has code and constants that refer only to each other, so one mapping holds it all. The mapping is never
 * writable and executable at once. */
#include "loader.h"

#include <elf.h>
#include <sys/mman.h>

struct object {
    uint8_t *data;
    Elf64_Shdr *sections; /* sh_addr is the offset in the mapping */
    uint32_t section_count;
    uint8_t *memory;
};

static bool is_needed(const Elf64_Shdr *section)
{
    return section->sh_type == SHT_PROGBITS && section->sh_flags & SHF_ALLOC;
}

static size_t lay_out(const struct object *object)
{
    size_t size_bytes = 0;

    for (Elf64_Shdr *section = object->sections; section < object->sections + object->section_count; section++) {
        if (is_needed(section)) {
            section->sh_addr = align_up(size_bytes, MAX(section->sh_addralign, 1));
            size_bytes = section->sh_addr + section->sh_size;
        }
    }
    return size_bytes;
}

/* NULL if the symbol is not in the mapping. */
static uint8_t *symbol_address(const struct object *object, const Elf64_Sym *symbol)
{
    if (symbol->st_shndx >= object->section_count || !is_needed(&object->sections[symbol->st_shndx]))
        return NULL;
    return object->memory + object->sections[symbol->st_shndx].sh_addr + symbol->st_value;
}

static bool patch(uint8_t *place, uint32_t type, uint64_t target)
{
    uint64_t here = (uintptr_t)place;
    uint32_t word;

    memcpy(&word, place, sizeof(word));
    switch (type) {
#if defined(__x86_64__)
    case R_X86_64_PC32:
    case R_X86_64_PLT32:
        word = (uint32_t)(target - here);
        break;
#else
    case R_AARCH64_PREL32:
        word = (uint32_t)(target - here);
        break;
    case R_AARCH64_ADR_PREL_PG_HI21: {
        uint32_t pages = (uint32_t)((target >> 12) - (here >> 12));

        word |= (pages & 3) << 29 | (pages >> 2 & 0x7ffff) << 5;
        break;
    }
#define LOW_12_BITS(kind, scale_log2) \
    case R_AARCH64_##kind##_ABS_LO12_NC: \
        word |= (uint32_t)(target & 0xfff) >> (scale_log2) << 10; \
        break;
        LOW_12_BITS(ADD, 0)
        LOW_12_BITS(LDST8, 0)
        LOW_12_BITS(LDST16, 1)
        LOW_12_BITS(LDST32, 2)
        LOW_12_BITS(LDST64, 3)
        LOW_12_BITS(LDST128, 4)
#endif
    default:
        return false;
    }
    memcpy(place, &word, sizeof(word));
    return true;
}

static const char *relocate(const struct object *object, const Elf64_Shdr *table)
{
    const Elf64_Rela *relocations = (const Elf64_Rela *)(object->data + table->sh_offset);
    const Elf64_Sym *symbols = (const Elf64_Sym *)(object->data + object->sections[table->sh_link].sh_offset);
    uint8_t *section = object->memory + object->sections[table->sh_info].sh_addr;

    for (size_t i = 0; i < table->sh_size / sizeof(*relocations); i++) {
        const Elf64_Rela *relocation = &relocations[i];
        uint8_t *target = symbol_address(object, &symbols[ELF64_R_SYM(relocation->r_info)]);

        if (!target)
            return "the machine code needs a library's function";
        if (!patch(section + relocation->r_offset, ELF64_R_TYPE(relocation->r_info),
                   (uintptr_t)target + (uint64_t)relocation->r_addend))
            return "the machine code has an unknown kind of relocation";
    }
    return NULL;
}

static void find_entry(struct loaded_object *loaded, const struct object *object, const Elf64_Shdr *table,
                       const char *name)
{
    const Elf64_Sym *symbols = (const Elf64_Sym *)(object->data + table->sh_offset);
    const char *names = (const char *)object->data + object->sections[table->sh_link].sh_offset;

    for (size_t i = 0; i < table->sh_size / sizeof(*symbols); i++) {
        if (ELF64_ST_TYPE(symbols[i].st_info) == STT_FUNC && !strcmp(names + symbols[i].st_name, name)) {
            loaded->entry = symbol_address(object, &symbols[i]);
            loaded->entry_bytes = symbols[i].st_size;
        }
    }
}

static const char *fill(struct loaded_object *loaded, const struct object *object, const char *entry_symbol)
{
    const Elf64_Shdr *end = object->sections + object->section_count;
    const char *error = NULL;

    for (const Elf64_Shdr *section = object->sections; section < end; section++)
        if (is_needed(section))
            memcpy(object->memory + section->sh_addr, object->data + section->sh_offset, section->sh_size);
    for (const Elf64_Shdr *section = object->sections; section < end && !error; section++) {
        if (section->sh_type == SHT_RELA && is_needed(&object->sections[section->sh_info]))
            error = relocate(object, section);
        else if (section->sh_type == SHT_SYMTAB)
            find_entry(loaded, object, section, entry_symbol);
    }
    if (error)
        return error;
    if (!loaded->entry)
        return "the machine code has no entry point";
    if (mprotect(loaded->memory, loaded->size_bytes, PROT_READ | PROT_EXEC))
        return "the system allows no executable memory";
    __builtin___clear_cache((char *)loaded->memory, (char *)loaded->memory + loaded->size_bytes);
    return NULL;
}

const char *loader_load(struct loaded_object *loaded, uint8_t *data, size_t object_bytes, const char *entry_symbol)
{
    const Elf64_Ehdr *header = (const Elf64_Ehdr *)data;

    if (object_bytes < sizeof(*header) || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0)
        return "LLVM did not give an ELF object";

    struct object object = {data, (Elf64_Shdr *)(data + header->e_shoff), header->e_shnum};
    size_t size_bytes = lay_out(&object);

    object.memory = mmap(NULL, size_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (object.memory == MAP_FAILED)
        return "there is no memory for machine code";
    *loaded = (struct loaded_object){object.memory, size_bytes};

    const char *error = fill(loaded, &object, entry_symbol);

    if (error)
        loader_unload(loaded);
    return error;
}

void loader_unload(struct loaded_object *loaded)
{
    if (loaded->memory)
        munmap(loaded->memory, loaded->size_bytes);
    *loaded = (struct loaded_object){0};
}
