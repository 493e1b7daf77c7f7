"""The benchmarks run and their counts make sense. No time is judged here."""

import json
import subprocess

import comparison
import pytest
from harness import ROOT
from runner import Run


def test_kernel_benchmarks_count_their_work():
    program = ROOT / "build" / "bench" / "kernels" / "lodestone-bench"
    chosen = ["--benchmark_filter=/2d/order2/generic", "--benchmark_min_time=0"]
    output = subprocess.check_output([program, *chosen, "--benchmark_format=json"])
    results = {r["name"].split("/")[0]: r for r in json.loads(output)["benchmarks"]}
    flops = {name: result["flops_per_cell"] for name, result in results.items()}
    assert flops["halo_packing"] == 8 * 2  # a product and a sum for the mean of each trace
    assert flops["faces_linear"] < flops["faces_hlld"]
    assert flops["faces_hll"] < flops["faces_hlld"] > flops["faces_isothermal"]
    parts = flops["faces_linear"] + flops["volume"] + flops["modal_limiter"] + flops["screens"]
    assert flops["stage"] == pytest.approx(parts, rel=0.02)
    for result in results.values():
        rate = 1e9 * result["flops_per_cell"] / result["ns_per_cell"]
        assert result["flops_per_second"] == pytest.approx(rate)


def plan(cells, ranks, rank):
    program = ROOT / "build" / "bench" / "scale" / "lodestone-plan"
    return json.loads(subprocess.check_output([program, str(cells), str(ranks), str(rank)]))


def test_a_rank_holds_nothing_that_grows_with_the_whole_mesh():
    """Each rank has a cube of 16^3 cells. Only the table of first keys grows, with the ranks."""
    small, large = plan(64, 4**3, 21), plan(1024, 64**3, 123456)
    for rank in (small, large):
        assert (rank["cells"], rank["neighbours"], rank["links"]) == (16**3, 6, 6 * 16**2)
    growth = large["memory_bytes"] - small["memory_bytes"]
    assert growth == pytest.approx(8 * (64**3 - 4**3), abs=50_000)


def test_the_comparison_finds_the_cheapest_way_to_an_error():
    def scheme(order, cost):
        def run(cells, with_error):
            return Run(cost * cells**3, cells**3, cells**-order)

        return comparison.Entrant(f"order {order}", run, (4, 8, 16, 32, 64, 128))

    best = comparison.best_finish([scheme(2, 1), scheme(4, 30), scheme(3, 20)], 1e-4)
    assert (best.entrant.name, best.cells) == ("order 4", 8)
    assert best.time_again() == pytest.approx(30 * 10**3)
