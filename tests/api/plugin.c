/* The library of plugin.h. */
#include "plugin.h"

__attribute__((constructor)) static void on_load(void)
{
    plugin_on_load();
}
