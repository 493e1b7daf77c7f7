#include "bench/kernels/shim.h"

#include <benchmark/benchmark.h>

using benchmark::Counter;

struct bench_state {
    benchmark::State &state;
};

void bench_register(const char *name, bench_function *function, void *context)
{
    benchmark::RegisterBenchmark(name, [=](benchmark::State &state) {
        bench_state wrapped{state};
        function(&wrapped, context);
    })->UseRealTime();
}

int bench_main(int argc, char **argv)
{
    benchmark::Initialize(&argc, argv);
    if (benchmark::ReportUnrecognizedArguments(argc, argv))
        return 2;
    return benchmark::RunSpecifiedBenchmarks() > 0 ? 0 : 2;
}

bool bench_keeps_running(bench_state *state)
{
    return state->state.KeepRunning();
}

void bench_report(bench_state *state, const char *name, double amount)
{
    state->state.counters[name] = amount;
}

void bench_report_rate(bench_state *state, const char *name, double amount)
{
    state->state.counters[name] = Counter(amount, Counter::kIsIterationInvariantRate);
}

void bench_report_time_per(bench_state *state, const char *name, double amount)
{
    state->state.counters[name] =
        Counter(amount, Counter::kIsIterationInvariantRate | Counter::kInvert);
}
