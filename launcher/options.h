/* The command line. */
#pragma once

struct options {
    /* Each is NULL unless its flag was given, and then the flag's value or "". */
#define OPTION(field, ...) const char *field;
#include "options.def"
#undef OPTION
    char **program; /* its name and arguments, and then NULL */
};

/* Puts the settings among the flags into the environment. Fails on anything wrong. */
struct options options_parse(char **arguments);
