"""The benchmarks run and their counts make sense. No time is judged here."""

import json
import subprocess

import comparison
import local_steps_model
import numpy as np
import pytest
import sedov
import simulated_scaling
from harness import ROOT
from network import Network
from runner import Run
from scale_model import early_share, exchange_seconds, planned, step_seconds


def test_kernel_benchmarks_count_their_work():
    program = ROOT / "build" / "bench" / "kernels" / "lodestone-bench"
    chosen = ["--benchmark_filter=/2d/order2/generic", "--benchmark_min_time=0"]
    output = subprocess.check_output([program, *chosen, "--benchmark_format=json"])
    results = {r["name"].split("/")[0]: r for r in json.loads(output)["benchmarks"]}
    flops = {name: result["flops_per_cell"] for name, result in results.items()}
    assert flops["halo_packing"] == 9 * 2  # a product and a sum for the mean of each trace
    assert flops["faces_linear"] < flops["faces_hlld"]
    assert flops["faces_hll"] < flops["faces_hlld"] > flops["faces_isothermal"]
    parts = flops["faces_linear"] + flops["volume"] + flops["modal_limiter"] + flops["screens"]
    assert flops["stage"] == pytest.approx(parts, rel=0.02)


def test_a_rank_holds_nothing_that_grows_with_the_whole_mesh():
    """Each rank has a cube of 16^3 cells."""
    small, large = *planned(64, 4**3, [21]), *planned(1024, 64**3, [123456])
    for rank in (small, large):
        assert (rank["cells"], rank["neighbours"], rank["links"]) == (16**3, 6, 6 * 16**2)
    assert large["memory_bytes"] == pytest.approx(small["memory_bytes"], abs=50_000)


def test_over_half_of_a_stage_runs_while_messages_travel(report):
    plans = planned(1024, 100_000, range(7, 100_000, 25_000))
    assert all(10_000 < plan["cells"] < 11_000 for plan in plans)
    assert report("least share", min(map(early_share, plans))) >= 0.5


def test_the_model_adds_only_what_the_early_part_does_not_hide():
    rounds = [{"step": 5 * lone, "in_flight": 2 * lone, "lone": lone} for lone in (1, 3)]
    rank = {"rank": 0, "stages": 2, "rounds": rounds, "bytes_to": {"1": 500, "2": 100}}
    node = [rank, {"rank": 1, "bytes_to": {"3": 200}}]

    def step_on(network):
        return step_seconds([rank], 2, exchange_seconds(node, network))

    assert step_on(Network(2, 1000, 0, 1000)) == 10
    assert step_on(Network(2, 100, 0.5, 1000)) == 10 + 2 * 3.5 - 4
    assert step_on(Network(2, 1000, 0, 100)) == 10 + 2 * 5 - 4


@pytest.mark.full
@pytest.mark.parametrize("mesh", ["uniform", "refined"])
def test_the_simulated_network_takes_its_time(tmp_path, mesh):
    """On a very slow one, a stage lasts as long as the traces of a cube's faces take."""
    simulated_scaling.build()
    point = simulated_scaling.Point("weak", mesh, 8, 2, 8)
    timing = simulated_scaling.simulate(point, Network(1, 1e4), tmp_path, {})
    seconds = 6 * (6 * 8**2 * 8 * 6 * 8) / 1e4
    if mesh == "uniform":
        assert timing.step == pytest.approx(seconds, rel=0.1)
    else:
        assert timing.cells > 8 * 4**3
        assert timing.step > seconds / 4


def test_the_comparison_finds_the_cheapest_way_to_an_error():
    def scheme(order, cost):
        def run(cells, with_error):
            return Run(cost * cells**3, cells**3, cells**-order)

        return comparison.Entrant(f"order {order}", run, (4, 8, 16, 32, 64, 128))

    best = comparison.best_finish([scheme(2, 1), scheme(4, 30), scheme(3, 20)], 1e-4)
    assert (best.entrant.name, best.cells) == ("order 4", 8)
    assert best.time_again() == pytest.approx(30 * 10**3)


def test_the_model_of_local_steps_needs_the_shorter_step_that_the_solver_takes():
    order, name, number, overlap = local_steps_model.SCHEMES[2]
    model = local_steps_model.Model(order, local_steps_model.program_of(name), [[0, 1], [1, 0]])
    short, full = (local_steps_model.growth(model, f * number / 5, overlap) for f in (0.8, 1))
    assert short < 1e-12 < 0.1 < full


def test_sedovs_solution_holds_the_mass_that_it_has_swept_up():
    radii = (np.arange(10**5) + 0.5) / 10**5
    assert 3 * np.mean(sedov.exact_density(radii) * radii**2) == pytest.approx(1, rel=1e-3)
