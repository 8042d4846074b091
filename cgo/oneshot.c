/* The blocking calls of scanstat.h, made of the others. */
#include <string.h>

#include "host.h"

static scanstat_status refuse(const char *message) {
    host_keep_error(strdup(message));
    return SCANSTAT_BAD_INPUT;
}

EXPORTED
scanstat_status scanstat_run(scanstat_request request, scanstat_result *result) {
    if (!result) return refuse("result: it is a null pointer");
    result->id = 0;
    scanstat_job job;
    scanstat_status status = scanstat_job_start(request, &job);
    if (!status) status = scanstat_job_wait(job, -1, result);
    scanstat_job_free(job);
    return status;
}

static scanstat_status new_request(const char *command, const char *window, const char *options,
                                   scanstat_request *request) {
    scanstat_status status = scanstat_request_new(options, request);
    if (!status) status = scanstat_request_set_text(*request, "command", command);
    if (!status) status = scanstat_request_set_text(*request, "window", window);
    return status;
}

static scanstat_status run_for_estimate(scanstat_request request, const char *value_path, const char *error_path,
                                        scanstat_estimate *estimate) {
    scanstat_result result;
    scanstat_status status = scanstat_run(request, &result);
    if (!status) status = scanstat_result_number(result, value_path, &estimate->value);
    if (!status) status = scanstat_result_number(result, error_path, &estimate->error);
    scanstat_result_free(result);
    return status;
}

EXPORTED
scanstat_status scanstat_sf(const char *model, const char *region, const char *window, double t,
                            const char *options, scanstat_estimate *sf) {
    if (!sf) return refuse("sf: it is a null pointer");
    scanstat_request request;
    scanstat_status status = new_request("dist", window, options, &request);
    if (!status) status = scanstat_request_set_text(request, "model", model);
    if (!status) status = scanstat_request_set_text(request, "region", region);
    if (!status) status = scanstat_request_set_number(request, "at", t);
    if (!status) status = run_for_estimate(request, "rows/0/sf", "rows/0/error", sf);
    scanstat_request_free(request);
    return status;
}

EXPORTED
scanstat_status scanstat_p_value(const char *model, const scanstat_array *data, const char *window,
                                 const char *options, scanstat_estimate *p_value) {
    if (!p_value) return refuse("p_value: it is a null pointer");
    scanstat_request request;
    scanstat_status status = new_request("test", window, options, &request);
    if (!status && model) status = scanstat_request_set_text(request, "model", model);
    if (!status) status = scanstat_request_set_array(request, "data", data);
    if (!status) status = run_for_estimate(request, "p_value", "error", p_value);
    scanstat_request_free(request);
    return status;
}

EXPORTED
scanstat_status scanstat_window_sums(const scanstat_array *data, const char *window, const char *options,
                                     double *sums, int64_t count) {
    scanstat_request request;
    scanstat_result result = {0};
    scanstat_status status = new_request("sums", window, options, &request);
    if (!status) status = scanstat_request_set_array(request, "data", data);
    if (!status) status = scanstat_request_set_into(request, sums, count);
    if (!status) status = scanstat_run(request, &result);
    scanstat_result_free(result);
    scanstat_request_free(request);
    return status;
}
