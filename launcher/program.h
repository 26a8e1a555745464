/* Runs the user's program so that whoever started the launcher cannot tell the two apart. */
#pragma once

/* Replaces the launcher. */
_Noreturn void program_become(char *const *program);

/* Runs it as a child, passes signals on to it, and returns its wait status. */
int program_supervise(char *const *program);

/* Ends the launcher as the program ended: with its exit status, or by its signal. */
_Noreturn void program_end_likewise(int wait_status);
