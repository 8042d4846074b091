/* The library beside a host's threads, forks and signals. */
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
#ifdef _WIN32
#include <windows.h>
#else
#include <glob.h>
#include <signal.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
#endif

#include "check.h"

enum { THREADS = 8 };

static double sf_with_seed(int seed) {
    char options[64];
    snprintf(options, sizeof options, "{\"seed\": %d, \"iterations\": 2000}", seed);
    scanstat_estimate sf = {0};
    OK(scanstat_sf("poisson:1", "20x30", "3x2", 16, options, &sf));
    return sf.value;
}

static double sf_alone[THREADS];

static void *repeat_on_thread(void *argument) {
    int seed = (int)(intptr_t)argument;
    char key[16];
    snprintf(key, sizeof key, "key%d", seed);
    scanstat_request request;
    OK(scanstat_request_new(NULL, &request));
    for (int round = 0; round < 20; round++) {
        REFUSED(scanstat_request_set_number(request, key, 1), key);
        CHECK(sf_with_seed(seed) == sf_alone[seed]);
        CHECK(starts_with(scanstat_last_error(), key));
    }
    OK(scanstat_request_free(request));
    return NULL;
}

static void test_threads_keep_their_answers_and_errors(void) {
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) sf_alone[i] = sf_with_seed(i);
    CHECK(sf_alone[0] != sf_alone[1]);
    for (intptr_t i = 0; i < THREADS; i++) CHECK(pthread_create(&threads[i], NULL, repeat_on_thread, (void *)i) == 0);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
}

static void *cancel_job(void *job) {
    OK(scanstat_job_cancel(*(scanstat_job *)job));
    return NULL;
}

static void test_cancelling_from_another_thread(void) {
    scanstat_job job = start(ENDLESS_REQUEST);
    scanstat_result result;
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, cancel_job, &job) == 0);
    CHECK(scanstat_job_wait(job, -1, &result) == SCANSTAT_CANCELLED);
    pthread_join(thread, NULL);
    OK(scanstat_result_free(result));
    OK(scanstat_job_free(job));
}

#ifdef _WIN32

static scanstat_job interrupted_job;

static BOOL WINAPI cancel_on_ctrl_c(DWORD event) {
    return event == CTRL_C_EVENT && scanstat_job_cancel(interrupted_job) == SCANSTAT_OK;
}

/* The handler runs on a new thread, which enters Go while this one waits there. */
static void test_ctrl_c_reaches_the_host(void) {
    FreeConsole(); /* so that no other program is interrupted */
    CHECK(AllocConsole() && SetConsoleCtrlHandler(NULL, FALSE) && SetConsoleCtrlHandler(cancel_on_ctrl_c, TRUE));
    interrupted_job = start(ENDLESS_REQUEST);
    CHECK(GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0));
    scanstat_result result;
    CHECK(scanstat_job_wait(interrupted_job, 60000, &result) == SCANSTAT_CANCELLED);
    OK(scanstat_result_free(result));
    OK(scanstat_job_free(interrupted_job));
}

int main(void) {
    test_threads_keep_their_answers_and_errors();
    test_cancelling_from_another_thread();
    test_ctrl_c_reaches_the_host();
    return finish("host");
}

#else

static void test_fork_is_refused(void) {
    scanstat_job job = start(ENDLESS_REQUEST);
    pid_t child = fork();
    if (child == 0) {
        FAILS(scanstat_sf("uniform", "9", "2", 1, NULL, &(scanstat_estimate){0}), SCANSTAT_FORKED, "the library cannot");
        CHECK(scanstat_job_wait(job, -1, &(scanstat_result){0}) == SCANSTAT_FORKED);
        CHECK(scanstat_job_free(job) == SCANSTAT_FORKED);
        CHECK(strcmp(scanstat_version(), SCANSTAT_VERSION) == 0);
        _exit(failures != 0);
    }
    int status = -1;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    OK(scanstat_job_free(job));
    CHECK(sf_with_seed(0) == sf_alone[0]);
}

static void test_only_the_host_thread_takes_signals(void) {
    glob_t tasks;
    CHECK(glob("/proc/self/task/*/status", 0, NULL, &tasks) == 0 && tasks.gl_pathc > 1);
    int taking = 0;
    for (size_t i = 0; i < tasks.gl_pathc; i++) {
        FILE *status = fopen(tasks.gl_pathv[i], "r");
        char line[256];
        unsigned long long blocked;
        while (status && fgets(line, sizeof line, status)) {
            if (sscanf(line, "SigBlk: %llx", &blocked) == 1) taking += !(blocked >> (SIGINT - 1) & 1);
        }
        if (status) fclose(status);
    }
    globfree(&tasks);
    CHECK(taking == 1);
}

static void fill_stack(int signal_number) {
    volatile char frame[16384];
    for (size_t i = 0; i < sizeof frame; i++) frame[i] = (char)signal_number;
}

/* On a goroutine's stack this handler would overwrite Go's heap. */
static void test_profiler_with_a_plain_handler(void) {
    signal(SIGPROF, fill_stack);
    setitimer(ITIMER_PROF, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
    for (int round = 0; round < 300; round++) CHECK(sf_with_seed(0) == sf_alone[0]);
    setitimer(ITIMER_PROF, &(struct itimerval){0}, NULL);

    struct sigaction action;
    CHECK(sigaction(SIGPROF, NULL, &action) == 0 && action.sa_handler == fill_stack && action.sa_flags & SA_ONSTACK);
}

static void exit_at_once(int signal_number) {
    (void)signal_number;
    _exit(finish("host"));
}

/* It is last, because only the handler can end a wait without limit. */
static void test_signal_arrives_during_a_wait(void) {
    scanstat_job job = start(ENDLESS_REQUEST);
    fflush(stdout);
    setvbuf(stdout, NULL, _IONBF, 0);
    signal(SIGALRM, exit_at_once);
    ualarm(100000, 0);
    scanstat_job_wait(job, -1, &(scanstat_result){0});
}

int main(void) {
    sf_with_seed(0);
    test_only_the_host_thread_takes_signals();
    test_threads_keep_their_answers_and_errors();
    test_cancelling_from_another_thread();
    test_fork_is_refused();
    test_profiler_with_a_plain_handler();
    test_signal_arrives_during_a_wait();
    return EXIT_FAILURE;
}

#endif
