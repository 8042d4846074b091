/* Nulls, points, areas, filters, batches and shards need nothing but the generic calls. */
#include <math.h>
#include <stdlib.h>

#include "check.h"

#define DOUBLES(cells, axes, ...) (&(scanstat_array){cells, SCANSTAT_FLOAT64, axes, (int64_t[]){__VA_ARGS__}, NULL})

static scanstat_request new_request(const char *json) {
    scanstat_request request;
    OK(scanstat_request_new(json, &request));
    return request;
}

static scanstat_result run_and_free(scanstat_request request) {
    scanstat_result result;
    OK(scanstat_run(request, &result));
    OK(scanstat_request_free(request));
    return result;
}

static const char *json_of(scanstat_result result) {
    const char *json = "";
    OK(scanstat_result_json(result, "", -1, &json));
    return json;
}

static const char *text_at(scanstat_result result, const char *path) {
    const char *text = "";
    OK(scanstat_result_text(result, path, &text));
    return text;
}

static void test_baseline_and_windows(void) {
    const double cases[2][3] = {{1, 6, 6}, {NAN, 1, 6}}, baseline[2][3] = {{1, 2, 3}, {1, 1, 4}};
    const double mask[2][2] = {{1, 1}, {0, 1}};
    scanstat_request request = new_request("{\"command\": \"test\", \"model\": \"poisson\", \"seed\": 1}");
    OK(scanstat_request_set_array(request, "data", DOUBLES(cases, 2, 2, 3)));
    OK(scanstat_request_set_array(request, "baseline", DOUBLES(baseline, 2, 2, 3)));
    OK(scanstat_request_set_text(request, "windows/0", "2x1"));
    OK(scanstat_request_set_array(request, "windows/1", DOUBLES(mask, 2, 2, 2)));
    scanstat_result result = run_and_free(request);
    /* By hand: the mask holds 18 where 9 are expected. The tolerance is for rounding. */
    CHECK(fabs(number_at(result, "statistic") - (18 * log(2) - 9)) < 1e-12);
    CHECK(number_at(result, "clusters/0/origin/1") == 1 && number_at(result, "missing") == 1);
    OK(scanstat_result_free(result));
}

static void test_points(void) {
    const double points[4][2] = {{0.1, 0.9}, {1.51, 0.21}, {0.9, 0.6}, {1.55, 0.28}};
    scanstat_request request = new_request("{\"command\": \"test\", \"region\": \"2x1\", \"window\": \"0.1x0.1\", \"seed\": 1}");
    OK(scanstat_request_set_array(request, "points", DOUBLES(points, 2, 4, 2)));
    scanstat_result result = run_and_free(request);
    scanstat_array events = {0};
    OK(scanstat_result_array(result, "clusters/0/events", &events));
    CHECK(events.data && events.shape[0] == 2 && memcmp(events.data, (double[]){1, 3}, 2 * sizeof(double)) == 0);
    OK(scanstat_result_free(result));
}

static void test_filter(void) {
    scanstat_request request = new_request(
        "{\"command\": \"dist\", \"model\": \"bernoulli:0.5\", \"region\": 4, \"window\": \"1\", \"at\": 1, \"method\": \"exact\"}");
    const double weights[] = {1, 1};
    OK(scanstat_request_set_array(request, "filter", DOUBLES(weights, 1, 2)));
    scanstat_result result = run_and_free(request);
    /* By hand: 19 of the 32 strings of five bits contain "11". */
    CHECK(fabs(number_at(result, "rows/0/sf") - 19.0 / 32) <= number_at(result, "rows/0/error"));
    OK(scanstat_result_free(result));
}

static void test_batches(void) {
    scanstat_request request = new_request(
        "{\"command\": \"dist\", \"model\": \"bernoulli:0.5\", \"region\": \"2x3\", \"window\": \"1x2\", \"at\": 0, "
        "\"score\": true, \"iterations\": 20000, \"confidence\": 0.999999, \"seed\": 1}");
    scanstat_result result;
    for (double *scores = NULL;;) {
        OK(scanstat_run(request, &result));
        free(scores);
        if (strcmp(text_at(result, "command"), "batch") != 0) break;
        scanstat_array fields;
        OK(scanstat_result_array(result, "fields", &fields));
        CHECK(fields.shape[1] == 6 && number_at(result, "field_shape/1") == 3 && number_at(result, "output_shape/1") == 2);
        const double *cells = fields.data;
        int64_t rows = 2 * fields.shape[0];
        scores = malloc(2 * rows * sizeof *scores);
        for (int64_t row = 0; row < rows; row++) {
            for (int i = 0; i < 2; i++) scores[2 * row + i] = cells[3 * row + i] > cells[3 * row + i + 1];
        }
        OK(scanstat_request_set_array(request, "output", DOUBLES(scores, 1, 2 * rows)));
        OK(scanstat_request_set_text(request, "parts/0", text_at(result, "part")));
        OK(scanstat_result_free(result));
    }
    /* By hand: 4 of the 8 rows of three bits never fall, so some row of two falls with chance 3/4. */
    CHECK(fabs(number_at(result, "rows/0/sf") - 0.75) <= number_at(result, "rows/0/error"));
    CHECK(number_at(result, "rows/0/error") < 0.02);
    OK(scanstat_result_free(result));
    OK(scanstat_request_free(request));
}

static const char long_run[] = "{\"command\": \"dist\", \"model\": \"poisson:1\", \"region\": \"40x50\", \"window\": \"5x5\", "
                               "\"at\": 44, \"method\": \"montecarlo\", \"iterations\": 1e5, \"seed\": 1}";

/* Sets the parts 0 and 1 of a request to two shards. */
static void set_shards(scanstat_request request, const char *plan) {
    for (int i = 0; i < 2; i++) {
        scanstat_request shard = new_request(long_run);
        OK(scanstat_request_set_text(shard, "shard", i ? "1/2" : "2/2"));
        if (plan) OK(scanstat_request_set_text(shard, "parts/0", plan));
        scanstat_result part = run_and_free(shard);
        CHECK(number_at(part, "shard") == 2 - i && number_at(part, "complete") == 1 && number_at(part, "ranges/0/count") > 0);
        OK(scanstat_request_set_text(request, i ? "parts/1" : "parts/0", json_of(part)));
        OK(scanstat_result_free(part));
    }
}

static void test_shards(void) {
    scanstat_request request = new_request("{\"command\": \"merge\"}");
    REFUSED(scanstat_request_set_text(request, "parts/1", "{}"), "parts");
    set_shards(request, NULL);
    scanstat_result merged = run_and_free(request), whole = run(long_run);
    CHECK(strcmp(json_of(merged), json_of(whole)) == 0);

    scanstat_result plan;
    request = new_request(long_run);
    OK(scanstat_request_set_json(request, "plan", "true"));
    OK(scanstat_run(request, &plan));
    CHECK(strcmp(text_at(plan, "command"), "shard") == 0 && number_at(plan, "pending") > 0);
    set_shards(request, json_of(plan));
    OK(scanstat_request_set_text(request, "parts/2", json_of(plan)));
    scanstat_result planned = run_and_free(request);
    CHECK(strcmp(json_of(planned), json_of(whole)) == 0);

    OK(scanstat_result_free(planned));
    OK(scanstat_result_free(plan));
    OK(scanstat_result_free(merged));
    OK(scanstat_result_free(whole));
}

static void test_areas(void) {
    scanstat_request request = new_request("{\"command\": \"test\", \"seed\": 1}");
    OK(scanstat_request_set_json(request, "areas",
                                 "{\"data\": {\"id\": [\"A\", \"B\", \"C\", \"D\"], \"x\": [0, 1, 3, 6],"
                                 " \"value\": [1, 12, 1, 2], \"population\": [50, 50, 50, 50]}}"));
    scanstat_result result = run_and_free(request);
    /* By hand: B holds 12 of 16 where 4 are expected. The tolerance is for rounding. */
    CHECK(fabs(number_at(result, "statistic") - 8 * log(3)) < 1e-12);
    CHECK(strcmp(text_at(result, "clusters/0/locations/0"), "B") == 0);
    CHECK(number_at(result, "clusters/0/position/0") == 1 && number_at(result, "locations/3/sum") == 2);
    OK(scanstat_result_free(result));
}

static void test_moments_on_a_chain(void) {
    scanstat_result result = run_and_free(new_request(
        "{\"command\": \"dist\", \"model\": \"markov:0.3,0.6\", \"region\": \"2\","
        " \"statistic\": \"longest-equal\", \"moments\": true}"));
    /* By hand: two cells differ with chance 2 * 4/7 * 0.3. The tolerance is for rounding. */
    CHECK(fabs(number_at(result, "moments/mean") - (2 - 2.4 / 7)) < 1e-12);
    OK(scanstat_result_free(result));
}

int main(void) {
    test_baseline_and_windows();
    test_points();
    test_areas();
    test_filter();
    test_moments_on_a_chain();
    test_batches();
    test_shards();
    return finish("features");
}
