/* Runs a request in libscanstat. The library is opened on first use and not linked,
 * so that a session that is told to use the command never starts a Go runtime. */
#include "glue.h"

#include <stdbool.h>
#include <string.h>

#include "scanstat.h"
#include "system.h"

#define FUNCTIONS(X)                                                                    \
    X(version) X(last_error) X(request_new) X(request_set_array) X(request_free)        \
    X(job_start) X(job_wait) X(job_progress) X(job_free) X(result_array) X(result_json) \
    X(result_free)

#define DECLARE(name) __typeof__(scanstat_##name) *name;
static struct { FUNCTIONS(DECLARE) } library;

enum {
    MOST_CELLS_IN_JSON = 16,
    SLICES_BEFORE_PROGRESS = 1000 / WAIT_SLICE_MS,
    SLICES_BETWEEN_PROGRESS = 250 / WAIT_SLICE_MS,
    PROGRESS_WIDTH = 50
};

static void *find_function(void *handle, const char *name) {
    void *function = system_find_function(handle, name);
    if (!function) Rf_error("libscanstat lacks %s", name);
    return function;
}

/* It is never closed, since Go cannot be unloaded. */
SEXP load_library(SEXP path) {
    void *handle = system_open_library(Rf_translateChar(STRING_ELT(path, 0)));
    if (!handle) Rf_error("cannot load libscanstat: %s", system_loading_error());
#define FIND(name) *(void **)&library.name = find_function(handle, "scanstat_" #name);
    FUNCTIONS(FIND)
    if (strcmp(library.version(), SCANSTAT_VERSION) != 0) {
        Rf_error("libscanstat is version %s, want %s; restart R", library.version(), SCANSTAT_VERSION);
    }
    return R_NilValue;
}

typedef struct {
    SEXP json, arrays;
    bool may_show_progress, shows_progress;
    scanstat_request request;
    scanstat_job job;
    scanstat_result result;
} run;

/* R's cells are in column-major order, which the strides say, so nothing is copied. */
static scanstat_status attach_array(scanstat_request request, const char *key, SEXP cells) {
    SEXP dim = Rf_getAttrib(cells, R_DimSymbol);
    int axes = Rf_isNull(dim) ? 1 : LENGTH(dim);
    int64_t *shape = (int64_t *)R_alloc(2 * axes, sizeof *shape), *strides = shape + axes;
    int64_t stride = Rf_isReal(cells) ? sizeof(double) : sizeof(int);
    for (int axis = 0; axis < axes; axis++) {
        shape[axis] = Rf_isNull(dim) ? XLENGTH(cells) : INTEGER(dim)[axis];
        strides[axis] = stride;
        stride *= shape[axis];
    }
    scanstat_array array = {NULL, Rf_isReal(cells) ? SCANSTAT_FLOAT64 : SCANSTAT_INT32, axes, shape, strides};
    array.data = Rf_isReal(cells) ? (const void *)REAL_RO(cells) : (const void *)INTEGER_RO(cells);
    return library.request_set_array(request, key, &array);
}

static SEXP to_column_major(const scanstat_array *array) {
    /* Axes of one cell change neither order, so every array is taken to have three. */
    R_xlen_t sizes[3] = {1, 1, 1};
    if (array->axes > 3) Rf_error("cannot read an array with %d axes", array->axes);
    for (int axis = 0; axis < array->axes; axis++) sizes[axis] = array->shape[axis];

    SEXP cells = PROTECT(Rf_allocVector(REALSXP, sizes[0] * sizes[1] * sizes[2]));
    const double *from = array->data;
    double *to = REAL(cells);
    for (R_xlen_t k = 0; k < sizes[2]; k++) {
        for (R_xlen_t j = 0; j < sizes[1]; j++) {
            for (R_xlen_t i = 0; i < sizes[0]; i++) *to++ = from[(i * sizes[1] + j) * sizes[2] + k];
        }
    }
    if (array->axes > 1) {
        SEXP dim = PROTECT(Rf_allocVector(INTSXP, array->axes));
        for (int axis = 0; axis < array->axes; axis++) INTEGER(dim)[axis] = (int)sizes[axis];
        Rf_setAttrib(cells, R_DimSymbol, dim);
        UNPROTECT(1);
    }
    UNPROTECT(1);
    return cells;
}

static SEXP read_array(const char *path, void *result) {
    scanstat_array array;
    if (library.result_array(*(scanstat_result *)result, path, &array)) Rf_error("%s", library.last_error());
    return to_column_major(&array);
}

static void show_progress(run *r) {
    scanstat_progress progress;
    if (library.job_progress(r->job, &progress) || ISNAN(progress.seconds_left)) return;
    char line[PROGRESS_WIDTH];
    snprintf(line, sizeof line, "%3.0f%%, about %.0f s left", 100 * progress.fraction, progress.seconds_left);
    REprintf("\r%-*s", PROGRESS_WIDTH, line);
    r->shows_progress = true;
}

static scanstat_status wait_for_job(run *r) {
    for (int64_t slices = 1;; slices++) {
        scanstat_status status = library.job_wait(r->job, WAIT_SLICE_MS, &r->result);
        if (status != SCANSTAT_PENDING) return status;
        R_CheckUserInterrupt();
        if (r->may_show_progress && slices >= SLICES_BEFORE_PROGRESS && slices % SLICES_BETWEEN_PROGRESS == 0) {
            show_progress(r);
        }
    }
}

static SEXP perform(void *context) {
    run *r = context;
    SEXP keys = Rf_getAttrib(r->arrays, R_NamesSymbol);
    const char *json = NULL;
    scanstat_status status = library.request_new(Rf_translateCharUTF8(STRING_ELT(r->json, 0)), &r->request);
    for (int i = 0; !status && i < LENGTH(r->arrays); i++) {
        status = attach_array(r->request, Rf_translateCharUTF8(STRING_ELT(keys, i)), VECTOR_ELT(r->arrays, i));
    }
    if (!status) status = library.job_start(r->request, &r->job);
    if (!status) status = wait_for_job(r);
    if (!status) status = library.result_json(r->result, "", MOST_CELLS_IN_JSON, &json);

    SEXP reply = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"status", "value", "json", ""}));
    if (!status) SET_VECTOR_ELT(reply, 2, Rf_ScalarString(Rf_mkCharCE(json, CE_UTF8)));
    SET_VECTOR_ELT(reply, 1, status ? Rf_ScalarString(Rf_mkCharCE(library.last_error(), CE_UTF8))
                                    : parse_json(json, read_array, &r->result));
    SET_VECTOR_ELT(reply, 0, Rf_mkString(status == SCANSTAT_OK          ? "ok"
                                         : status == SCANSTAT_BAD_INPUT ? "bad input"
                                         : status == SCANSTAT_FORKED    ? "forked"
                                                                        : "failed"));
    UNPROTECT(1);
    return reply;
}

/* Also runs when Ctrl-C or an error jumps out, before R can collect the arrays that the job reads. */
static void release(void *context) {
    run *r = context;
    library.job_free(r->job);
    library.result_free(r->result);
    library.request_free(r->request);
    if (r->shows_progress) REprintf("\r%*s\r", PROGRESS_WIDTH, "");
}

/* Rprof's handler reinstalls itself without SA_ONSTACK, and would overrun a goroutine's stack. */
SEXP is_profiling(void) { return Rf_ScalarLogical(system_has_profiling_timer()); }

/* Returns list(status, value, json), where value is the result or the error's text. */
SEXP run_in_library(SEXP json, SEXP arrays, SEXP show_progress) {
    run r = {.json = json, .arrays = arrays, .may_show_progress = Rf_asLogical(show_progress) == TRUE};
    return R_ExecWithCleanup(perform, &r, release, &r);
}
