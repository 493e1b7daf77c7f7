/* Google Benchmark, for benchmarks that are written in C. */
#pragma once

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

struct bench_state;

typedef void bench_function(struct bench_state *state, void *context);

void bench_register(const char *name, bench_function *function, void *context);

/* Runs those that the command line chooses. Returns the exit status. */
int bench_main(int argc, char **argv);

/* The clock runs from the first call until it returns false. */
bool bench_keeps_running(struct bench_state *state);

/* Each reports `amount`: as it is, as done in each iteration per second, or the inverse of that. */
void bench_report(struct bench_state *state, const char *name, double amount);
void bench_report_rate(struct bench_state *state, const char *name, double amount);
void bench_report_time_per(struct bench_state *state, const char *name, double amount);

#ifdef __cplusplus
}
#endif
