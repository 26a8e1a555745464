/* Look-ups and copies that are driven by the generated tables. */
#include "registry.h"

#include <stdio.h>
#include <stdlib.h>

/* A window system that the build has left out has a row like any other, but no entry points. */
static bool is_available(size_t extension, bool of_instance)
{
    if (registry_extensions[extension].is_instance != of_instance)
        return false;
    for (size_t i = 0; of_instance && i < registry_command_count; i++) {
        const struct registry_command *command = &registry_commands[i];

        if (!command->function && command->extension_count && command->extensions[0] == extension)
            return false;
    }
    return true;
}

VkResult registry_list_extensions(bool of_instance, uint32_t *count, VkExtensionProperties *out)
{
    uint32_t listed = 0;

    for (size_t i = 0; i < EXTENSION_COUNT; i++) {
        const struct registry_extension *extension = &registry_extensions[i];

        if (!is_available(i, of_instance))
            continue;
        if (out) {
            if (listed == *count)
                return VK_INCOMPLETE;
            out[listed] = (VkExtensionProperties){.specVersion = extension->version};
            (void)snprintf(out[listed].extensionName, VK_MAX_EXTENSION_NAME_SIZE, "%s", extension->name);
        }
        listed++;
    }
    *count = listed;
    return VK_SUCCESS;
}

const char *registry_enable_extensions(bool of_instance, uint32_t count, const char *const *names,
                                       bool enabled[EXTENSION_COUNT])
{
    for (uint32_t i = 0; i < count; i++) {
        size_t index = 0;

        while (index < EXTENSION_COUNT && strcmp(registry_extensions[index].name, names[i]) != 0)
            index++;
        if (index == EXTENSION_COUNT || !is_available(index, of_instance))
            return names[i];
        enabled[index] = true;
    }
    return NULL;
}

static int compare_command_name(const void *name, const void *command)
{
    return strcmp(name, ((const struct registry_command *)command)->name);
}

const struct registry_command *registry_find_command(const char *name)
{
    if (!name)
        return NULL;
    return bsearch(name, registry_commands, registry_command_count, sizeof(*registry_commands), compare_command_name);
}

bool registry_command_is_enabled(const struct registry_command *command, uint32_t api_version,
                                 const bool extensions[EXTENSION_COUNT])
{
    for (uint32_t i = 0; i < command->extension_count; i++) {
        if (extensions[command->extensions[i]])
            return true;
    }
    return command->core_minor != REGISTRY_NOT_CORE && command->core_minor <= VK_API_VERSION_MINOR(api_version);
}

/* A type that the table lacks finds its last row, which has no members. */
static const struct registry_struct *find_struct(const struct registry_struct *row, VkStructureType type)
{
    while (row->member_count && row->type != type)
        row++;
    return row;
}

void registry_write_features(const struct features *features, void *chain)
{
    for (VkBaseOutStructure *link = chain; link; link = link->pNext) {
        const struct registry_struct *row = find_struct(registry_feature_structs, link->sType);

        for (uint32_t i = 0; i < row->member_count; i++) {
            const struct registry_member *member = &row->members[i];

            *(VkBool32 *)((char *)link + member->offset_bytes) = ((const bool *)features)[member->flat_offset_bytes];
        }
    }
}

void registry_write_properties(const struct properties *properties, void *chain)
{
    for (VkBaseOutStructure *link = chain; link; link = link->pNext) {
        const struct registry_struct *row = find_struct(registry_property_structs, link->sType);

        for (uint32_t i = 0; i < row->member_count; i++) {
            const struct registry_member *member = &row->members[i];

            memcpy((char *)link + member->offset_bytes, (const char *)properties + member->flat_offset_bytes,
                   member->size_bytes);
        }
    }
}

const char *registry_find_missing_feature(const struct features *supported, const void *chain)
{
    for (const VkBaseInStructure *link = chain; link; link = link->pNext) {
        const struct registry_struct *row = find_struct(registry_feature_structs, link->sType);

        for (uint32_t i = 0; i < row->member_count; i++) {
            const struct registry_member *member = &row->members[i];

            if (*(const VkBool32 *)((const char *)link + member->offset_bytes) &&
                !((const bool *)supported)[member->flat_offset_bytes])
                return registry_feature_names[member->flat_offset_bytes];
        }
    }
    return NULL;
}
