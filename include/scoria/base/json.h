/* Writing JSON. */
#pragma once

#include <stdio.h>

/* Writes any text as a quoted string. Bytes that are not UTF-8 become U+FFFD. */
void json_write_string(FILE *file, const char *text);
