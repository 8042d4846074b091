/* Windows has no fork, and runs a handler for Ctrl-C on a thread of its own, so Go may always be entered. */
#include "host.h"

#include <stdlib.h>
#include <windows.h>

/* A fiber's slot, unlike a thread's, frees what it holds when the thread ends. */
static DWORD error_slot = FLS_OUT_OF_INDEXES;

static void WINAPI free_error(void *message) { free(message); }

__attribute__((constructor)) static void on_loading(void) { error_slot = FlsAlloc(free_error); }

bool host_enter_go(host_state *state) {
    *state = 0;
    return true;
}

void host_leave_go(const host_state *state) { (void)state; }

void host_keep_error(char *message) {
    char *unused = message;
    if (error_slot != FLS_OUT_OF_INDEXES) {
        char *previous = FlsGetValue(error_slot);
        if (FlsSetValue(error_slot, message)) unused = previous;
    }
    free(unused);
}

EXPORTED
const char *scanstat_last_error(void) {
    const char *message = error_slot != FLS_OUT_OF_INDEXES ? FlsGetValue(error_slot) : NULL;
    return message ? message : "";
}
