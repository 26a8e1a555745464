/* The tables that are generated from vk.xml, and what they answer. */
#pragma once

#include "capabilities.h"
#include "scoria/base/macros.h"

/* ---- Extensions. */

struct registry_extension {
    const char *name;
    uint32_t version;
    bool is_instance;
};

extern const struct registry_extension registry_extensions[EXTENSION_COUNT];

/* Lists the instance's extensions or the device's, with the two-call idiom. */
VkResult registry_list_extensions(bool of_instance, uint32_t *count, VkExtensionProperties *out);

/* Sets the flag of each name. Returns the first name that is no such extension, or NULL. */
const char *registry_enable_extensions(bool of_instance, uint32_t count, const char *const *names,
                                       bool enabled[EXTENSION_COUNT]);

/* ---- Commands. */

/* What a command's first argument dispatches on. */
enum registry_level {
    REGISTRY_GLOBAL,
    REGISTRY_INSTANCE,
    REGISTRY_PHYSICAL_DEVICE,
    REGISTRY_DEVICE,
};

#define REGISTRY_NOT_CORE UINT8_MAX

struct registry_command {
    const char *name;
    PFN_vkVoidFunction function; /* NULL if this build lacks it */
    uint8_t level;
    uint8_t core_minor; /* Vulkan 1.x has it under this name */
    uint8_t extension_count;
    uint16_t extensions[3]; /* each of these has it under this name */
};

extern const struct registry_command registry_commands[]; /* in strcmp's order */
extern const size_t registry_command_count;

const struct registry_command *registry_find_command(const char *name);
bool registry_command_is_enabled(const struct registry_command *command, uint32_t api_version,
                                 const bool extensions[EXTENSION_COUNT]);

/* ---- Features and properties. */

struct registry_member {
    uint16_t offset_bytes, flat_offset_bytes, size_bytes;
};

struct registry_struct {
    VkStructureType type;
    uint32_t member_count;
    const struct registry_member *members;
};

/* Each ends with a row that has no members. */
extern const struct registry_struct registry_feature_structs[], registry_property_structs[];
extern const char *const registry_feature_names[sizeof(struct features)];

/* These fill in every structure of the chain that the driver knows. */
void registry_write_features(const struct features *features, void *chain);
void registry_write_properties(const struct properties *properties, void *chain);

/* The name of the first feature that the chain asks for and that is not supported, or NULL. */
const char *registry_find_missing_feature(const struct features *supported, const void *chain);
