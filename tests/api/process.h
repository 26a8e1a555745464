/* What this process holds, and other programs that a test runs: clients of the driver, and servers for it. None
 * outlives the test program. */
#pragma once

#include <stdint.h>
#include <sys/types.h>

uint32_t process_threads(void);
uint32_t process_open_files(void);

/* Starts a program from the PATH, with `settings` (NAME=value; may be NULL) added to its environment. Both lists are
 * GPU_NAMES(...). The files become its stdout and stderr. */
pid_t process_start(const char *const *arguments, const char *const *settings, int output_fd, int error_fd);

/* Asks it to end, and waits. */
void process_stop(pid_t process);

/* Runs a program to its end and returns its stdout and stderr, which last until the next call. Fails unless it exits
 * with 0. */
const char *process_output(const char *const *arguments, const char *const *settings);

/* The same for a packaged program that uses the driver. It could not load a sanitized one, so then the case is skipped.
 */
const char *process_client_output(const char *const *arguments, const char *const *settings);
