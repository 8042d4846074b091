//go:build unix

#include "host.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Not _Thread_local, which in a Go library is taken from the loader's small static reserve. */
static pthread_key_t error_key;
static bool has_error_key;

static pid_t loading_process;
static bool forked;

/* A handler without SA_ONSTACK, as R's for Ctrl-C is, would overrun a goroutine's small
 * stack. So the host's signals are blocked wherever Go code runs. */
static sigset_t host_signals;
static sigset_t loading_mask;

static void note_fork(void) { forked = true; }

/* Runs before the Go runtime starts, whose threads inherit this thread's mask. */
__attribute__((constructor(101))) static void before_go_starts(void) {
    /* Go needs these, but for SIGCHLD, which blocking would only send to one of Go's threads. */
    static const int taken_by_go[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGURG, SIGCHLD};
    sigfillset(&host_signals);
    for (size_t i = 0; i < sizeof taken_by_go / sizeof *taken_by_go; i++) {
        sigdelset(&host_signals, taken_by_go[i]);
    }
    pthread_sigmask(SIG_BLOCK, &host_signals, &loading_mask);

    has_error_key = pthread_key_create(&error_key, free) == 0;
    /* The id misses a descendant that is given it again, and the hook misses _Fork and clone. */
    loading_process = getpid();
    pthread_atfork(NULL, NULL, note_fork);
}

/* Go's own constructor has no priority and is linked first, so it runs between these two. */
__attribute__((constructor)) static void after_go_starts(void) {
    pthread_sigmask(SIG_SETMASK, &loading_mask, NULL);
}

/* For a signal that Go unblocks on its threads. Go does the same to the handlers
 * that it finds when it starts, but a host may install one later. */
static void move_handler_to_signal_stack(int signal_number) {
    struct sigaction action;
    if (sigaction(signal_number, NULL, &action) != 0 || action.sa_flags & SA_ONSTACK) return;
    if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) return;
    action.sa_flags |= SA_ONSTACK;
    sigaction(signal_number, &action, NULL);
}

bool host_enter_go(host_state *host_mask) {
    if (forked || getpid() != loading_process) {
        host_keep_error(strdup("the library cannot be used after a fork; pass the request to `scanstat run -`"));
        return false;
    }
    move_handler_to_signal_stack(SIGCHLD);
    move_handler_to_signal_stack(SIGPROF);
#ifdef __APPLE__
    /* Priorities there order only one file's constructors, so Go's threads may take Ctrl-C. */
    move_handler_to_signal_stack(SIGINT);
#endif
    pthread_sigmask(SIG_SETMASK, &host_signals, host_mask);
    return true;
}

void host_leave_go(const host_state *host_mask) { pthread_sigmask(SIG_SETMASK, host_mask, NULL); }

void host_keep_error(char *message) {
    char *unused = message;
    if (has_error_key) {
        char *previous = pthread_getspecific(error_key);
        if (pthread_setspecific(error_key, message) == 0) unused = previous;
    }
    free(unused);
}

const char *scanstat_last_error(void) {
    const char *message = has_error_key ? pthread_getspecific(error_key) : NULL;
    return message ? message : "";
}
