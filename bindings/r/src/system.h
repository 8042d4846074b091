/* What differs between Windows and other systems. It is kept from R's headers, which clash with windows.h. */
#ifndef SYSTEM_H
#define SYSTEM_H

#include <stdbool.h>

/* Both return NULL on failure. The path is in the native encoding. */
void *system_open_library(const char *path);
void *system_find_function(void *library, const char *name);

/* Why system_open_library has just failed. */
const char *system_loading_error(void);

/* Whether a profiler is sending this process signals. */
bool system_has_profiling_timer(void);

#endif
