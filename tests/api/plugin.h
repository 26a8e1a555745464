/* A library whose constructor calls back into the program that loads it. */
#pragma once

/* The program defines this. It runs within dlopen, and so under the dynamic linker's lock. */
__attribute__((visibility("default"))) void plugin_on_load(void);
