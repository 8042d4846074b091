#include "system.h"

#ifdef _WIN32

#include <windows.h>

void *system_open_library(const char *path) { return LoadLibraryA(path); }

void *system_find_function(void *library, const char *name) { return (void *)GetProcAddress(library, name); }

const char *system_loading_error(void) {
    static char message[256];
    DWORD flags = FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS | FORMAT_MESSAGE_MAX_WIDTH_MASK;
    return FormatMessageA(flags, NULL, GetLastError(), 0, message, sizeof message, NULL) ? message : "no reason given";
}

/* Rprof samples from a thread of its own there. */
bool system_has_profiling_timer(void) { return false; }

#else

#include <dlfcn.h>
#include <sys/time.h>

void *system_open_library(const char *path) { return dlopen(path, RTLD_NOW | RTLD_LOCAL); }

void *system_find_function(void *library, const char *name) { return dlsym(library, name); }

const char *system_loading_error(void) { return dlerror(); }

bool system_has_profiling_timer(void) {
    struct itimerval timer;
    return getitimer(ITIMER_PROF, &timer) == 0 && timerisset(&timer.it_interval);
}

#endif
