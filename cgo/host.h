/* What the library does to live safely inside another program. */
#ifndef SCANSTAT_HOST_H
#define SCANSTAT_HOST_H

#include <stdbool.h>

#include "scanstat.h"

/* EXPORTED marks the definitions of scanstat.h for a DLL; elsewhere build.sh tells the linker.
 * host_state is what a thread puts aside while it runs Go. */
#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
typedef char host_state;
#else
#include <signal.h>
#define EXPORTED
typedef sigset_t host_state;
#endif

/* Reports whether this thread may call Go. If so, host_leave_go must follow. */
bool host_enter_go(host_state *state);
void host_leave_go(const host_state *state);

/* Takes a message from malloc, for scanstat_last_error to give to this thread. */
void host_keep_error(char *message);

#endif
