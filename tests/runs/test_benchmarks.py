"""The benchmarks run and their counts make sense. No time is judged here."""

import json
import subprocess

import pytest
from harness import ROOT


def test_kernel_benchmarks_count_their_work():
    program = ROOT / "build" / "bench" / "kernels" / "lodestone-bench"
    chosen = ["--benchmark_filter=/2d/order2/generic", "--benchmark_min_time=0"]
    output = subprocess.check_output([program, *chosen, "--benchmark_format=json"])
    results = {r["name"].split("/")[0]: r for r in json.loads(output)["benchmarks"]}
    flops = {name: result["flops_per_cell"] for name, result in results.items()}
    assert flops["halo_packing"] == 8 * 2  # a product and a sum for the mean of each trace
    assert flops["faces_hll"] < flops["faces_hlld"] > flops["faces_isothermal"]
    parts = flops["faces_hlld"] + flops["volume"] + flops["screens"]
    assert flops["stage"] == pytest.approx(parts, rel=0.02)
    for result in results.values():
        rate = 1e9 * result["flops_per_cell"] / result["ns_per_cell"]
        assert result["flops_per_second"] == pytest.approx(rate)
