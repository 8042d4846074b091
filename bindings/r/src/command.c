/* Runs `scanstat run -`. Unlike system2, it heeds an interrupt that is sent to R
 * alone, and leaves no process behind. On Windows system2 is used, which does both. */
#include "glue.h"

#ifndef _WIN32

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

enum { STREAMS = 3, KILLED = 128 };

/* It runs between fork and exec, so it makes system calls only. */
static void become_command(char *executable, const char *const files[STREAMS], pid_t parent) {
#ifdef __linux__
    /* mclapply ends its workers with a signal, which gives them no time to end the command. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    if (getppid() != parent) return;
    for (int stream = 0; stream < STREAMS; stream++) {
        int file = open(files[stream], stream == STDIN_FILENO ? O_RDONLY : O_WRONLY | O_CREAT | O_TRUNC, 0600);
        if (file < 0 || dup2(file, stream) < 0) return;
        if (file != stream) close(file);
    }
    execv(executable, (char *[]){executable, "run", "-", NULL});
}

static SEXP wait_for_child(void *context) {
    pid_t *child = context, ended;
    int status;
    const long longest_pause_ns = WAIT_SLICE_MS * 1000000L;
    /* The pause grows, so that a short run is not kept waiting and a long one is seldom looked at. */
    for (struct timespec pause = {0, 200000}; (ended = waitpid(*child, &status, WNOHANG)) == 0;) {
        R_CheckUserInterrupt();
        nanosleep(&pause, NULL);
        if (pause.tv_nsec < longest_pause_ns) pause.tv_nsec += pause.tv_nsec / 8;
    }
    *child = 0;
    if (ended < 0) Rf_error("cannot wait for the scanstat command: %s", strerror(errno));
    return Rf_ScalarInteger(WIFEXITED(status) ? WEXITSTATUS(status) : KILLED + WTERMSIG(status));
}

static void end_child(void *context) {
    pid_t child = *(pid_t *)context;
    if (child == 0) return;
    kill(child, SIGKILL);
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR) continue;
}

/* files names standard input, output and error. Returns the exit status, as a shell would give it. */
SEXP run_command(SEXP executable, SEXP files) {
    char *path = (char *)Rf_translateChar(STRING_ELT(executable, 0));
    const char *names[STREAMS];
    for (int stream = 0; stream < STREAMS; stream++) names[stream] = Rf_translateChar(STRING_ELT(files, stream));

    pid_t parent = getpid(), child = fork();
    if (child < 0) Rf_error("cannot start the scanstat command: %s", strerror(errno));
    if (child == 0) {
        become_command(path, names, parent);
        raise(SIGKILL); /* R's checks forbid exit in a package */
    }
    return R_ExecWithCleanup(wait_for_child, &child, end_child, &child);
}

#else

SEXP run_command(SEXP executable, SEXP files) { Rf_error("on Windows the command is run by system2"); }

#endif
