/* The calls of scanstat.h that enter Go. The casts only drop const, which cgo cannot declare. */
#include "_cgo_export.h"
#include "host.h"

#define RETURN_FROM_GO(call)                                \
    do {                                                    \
        host_state state;                                   \
        if (!host_enter_go(&state)) return SCANSTAT_FORKED; \
        scanstat_status status = (call);                    \
        host_leave_go(&state);                              \
        return status;                                      \
    } while (0)

EXPORTED
const char *scanstat_version(void) { return SCANSTAT_VERSION; }

EXPORTED
scanstat_status scanstat_request_new(const char *json, scanstat_request *request) {
    if (request) request->id = 0;
    RETURN_FROM_GO(goRequestNew((char *)json, request));
}

EXPORTED
scanstat_status scanstat_request_set_text(scanstat_request request, const char *key, const char *text) {
    RETURN_FROM_GO(goRequestSetText(request.id, (char *)key, (char *)text));
}

EXPORTED
scanstat_status scanstat_request_set_number(scanstat_request request, const char *key, double number) {
    RETURN_FROM_GO(goRequestSetNumber(request.id, (char *)key, number));
}

EXPORTED
scanstat_status scanstat_request_set_json(scanstat_request request, const char *key, const char *json) {
    RETURN_FROM_GO(goRequestSetJSON(request.id, (char *)key, (char *)json));
}

EXPORTED
scanstat_status scanstat_request_set_array(scanstat_request request, const char *key, const scanstat_array *array) {
    RETURN_FROM_GO(goRequestSetArray(request.id, (char *)key, (scanstat_array *)array));
}

EXPORTED
scanstat_status scanstat_request_set_into(scanstat_request request, double *values, int64_t count) {
    RETURN_FROM_GO(goRequestSetInto(request.id, values, count));
}

EXPORTED
scanstat_status scanstat_request_free(scanstat_request request) {
    if (request.id == 0) return SCANSTAT_OK;
    RETURN_FROM_GO(goRequestFree(request.id));
}

EXPORTED
scanstat_status scanstat_job_start(scanstat_request request, scanstat_job *job) {
    if (job) job->id = 0;
    RETURN_FROM_GO(goJobStart(request.id, job));
}

static scanstat_status wait_once(scanstat_job job, int32_t timeout_ms, scanstat_result *result) {
    RETURN_FROM_GO(goJobWait(job.id, timeout_ms, result));
}

/* Leaves Go often, because the host's signals are held back until it does. */
EXPORTED
scanstat_status scanstat_job_wait(scanstat_job job, int32_t timeout_ms, scanstat_result *result) {
    const int32_t slice_ms = 50;
    if (result) result->id = 0;
    while (timeout_ms < 0 || timeout_ms > slice_ms) {
        scanstat_status status = wait_once(job, slice_ms, result);
        if (status != SCANSTAT_PENDING) return status;
        if (timeout_ms > 0) timeout_ms -= slice_ms;
    }
    return wait_once(job, timeout_ms, result);
}

EXPORTED
scanstat_status scanstat_job_progress(scanstat_job job, scanstat_progress *progress) {
    RETURN_FROM_GO(goJobProgress(job.id, progress));
}

EXPORTED
scanstat_status scanstat_job_cancel(scanstat_job job) { RETURN_FROM_GO(goJobCancel(job.id)); }

EXPORTED
scanstat_status scanstat_job_free(scanstat_job job) {
    if (job.id == 0) return SCANSTAT_OK;
    RETURN_FROM_GO(goJobFree(job.id));
}

EXPORTED
scanstat_status scanstat_result_number(scanstat_result result, const char *path, double *number) {
    RETURN_FROM_GO(goResultNumber(result.id, (char *)path, number));
}

EXPORTED
scanstat_status scanstat_result_text(scanstat_result result, const char *path, const char **text) {
    RETURN_FROM_GO(goResultText(result.id, (char *)path, (char **)text));
}

EXPORTED
scanstat_status scanstat_result_length(scanstat_result result, const char *path, int64_t *length) {
    RETURN_FROM_GO(goResultLength(result.id, (char *)path, length));
}

EXPORTED
scanstat_status scanstat_result_array(scanstat_result result, const char *path, scanstat_array *array) {
    RETURN_FROM_GO(goResultArray(result.id, (char *)path, array));
}

EXPORTED
scanstat_status scanstat_result_json(scanstat_result result, const char *path, int64_t max_cells, const char **json) {
    RETURN_FROM_GO(goResultJSON(result.id, (char *)path, max_cells, (char **)json));
}

EXPORTED
scanstat_status scanstat_result_free(scanstat_result result) {
    if (result.id == 0) return SCANSTAT_OK;
    RETURN_FROM_GO(goResultFree(result.id));
}
