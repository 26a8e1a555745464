/* Parses flags up to the program's name. None may be abbreviated, so a new flag never breaks an old command. */
#include "options.h"

#include <ctype.h>
#include <stdlib.h>

#include "environment.h"
#include "failure.h"
#include "scoria/base/settings.h"

#define VARIABLE_PREFIX "SCORIA_"

static const struct own_flag {
    const char *name;
    bool has_value;
    size_t offset_bytes;
} own_flags[] = {
#define OPTION(field, name, value, meaning) {name, sizeof(value) > 1, offsetof(struct options, field)},
#include "options.def"
#undef OPTION
};

static bool parse_own_flag(struct options *options, const char *flag, const char *value)
{
    for (const struct own_flag *own = own_flags; own < own_flags + ARRAY_LENGTH(own_flags); own++) {
        if (strcmp(own->name, flag) != 0)
            continue;
        if (value && !own->has_value)
            fail(STATUS_LAUNCHER_FAILED, "%s takes no value.", flag);
        *(const char **)((char *)options + own->offset_bytes) = value ? value : "";
        return true;
    }
    return false;
}

/* --timeout-ms is the flag of SCORIA_TIMEOUT_MS. */
static bool is_flag_of(const char *flag, const char *variable)
{
    if (strncmp(flag, "--", 2) != 0)
        return false;
    for (flag += 2, variable += strlen(VARIABLE_PREFIX); *variable; flag++, variable++) {
        if (*flag != (*variable == '_' ? '-' : tolower(*variable)))
            return false;
    }
    return !*flag;
}

static const struct setting *find_setting(const char *flag)
{
    for (const struct setting *setting = setting_table; setting->variable; setting++) {
        if (is_flag_of(flag, setting->variable))
            return setting;
    }
    fail(STATUS_LAUNCHER_FAILED, "there is no flag %s. See scoria-run --help.", flag);
}

/* Returns how many of the following arguments it has used. */
static int parse_setting(const char *flag, const char *value, const char *following)
{
    const struct setting *setting = find_setting(flag);
    bool is_switch = setting->choices && !strcmp(setting->choices, "0|1");
    bool takes_following = !value && !is_switch;
    char wanted[SETTING_WANTED_BYTES];
    struct settings parsed;

    if (!value)
        value = is_switch ? "1" : following;
    if (!value || (takes_following && !strncmp(value, "--", 2)))
        fail(STATUS_LAUNCHER_FAILED, "%s needs a value. See scoria-run --help.", flag);
    if (!setting_parse(setting, value, &parsed, wanted))
        fail(STATUS_LAUNCHER_FAILED, "%s is \"%.80s\", but must be %s.", flag, value, wanted);
    environment_set(setting->variable, value);
    return takes_following;
}

static void check_combination(const struct options *options)
{
    const char *instead = options->env ? "--env" : options->check ? "--check" : NULL;

    if (options->help || options->version)
        return;
    if (options->env && *options->env && strcmp(options->env, "sh") != 0 && strcmp(options->env, "plain") != 0)
        fail(STATUS_LAUNCHER_FAILED, "--env is \"%.80s\", but must be one of sh|plain.", options->env);
    if (options->env && options->check)
        fail(STATUS_LAUNCHER_FAILED, "--env and --check do not go together.");
    if (instead && options->pool_table)
        fail(STATUS_LAUNCHER_FAILED, "--pool-table needs a program, and %s runs none.", instead);
    if (instead && *options->program)
        fail(STATUS_LAUNCHER_FAILED, "%s runs no program, but \"%s\" was given.", instead, *options->program);
    if (!instead && !*options->program)
        fail(STATUS_LAUNCHER_FAILED, "name a program to run. See scoria-run --help.");
}

struct options options_parse(char **arguments)
{
    struct options options = {0};

    while (*arguments && **arguments == '-') {
        const char *argument = *arguments++;

        if (!strcmp(argument, "--"))
            break;
        if (!strcmp(argument, "-h"))
            argument = "--help";

        size_t length = strcspn(argument, "=");
        const char *value = argument[length] ? argument + length + 1 : NULL;
        char *flag = allocated(strndup(argument, length));

        if (!parse_own_flag(&options, flag, value))
            arguments += parse_setting(flag, value, *arguments);
        free(flag);
    }
    options.program = arguments;
    check_combination(&options);
    return options;
}
