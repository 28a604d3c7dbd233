"""Each way of saving work gives what the long way gives."""

import gc
import weakref

import numpy as np
import pytest
from plants import FAILING as ISLAND_FAILURES
from plants import ISLAND, ISLAND_SIZES, VILLAGE, study

import sizing
from sizing.analyses.sensitivity.head_start import HeadStart
from sizing.dispatch import kernel
from sizing.dispatch.least_cost import LeastCost
from sizing.models import fleet
from sizing.site import build_site
from sizing.solvers import evaluators, project_years, sampler, tasks
from sizing.solvers.archive import Archive
from sizing.solvers.search import Search
from sizing.solvers.space import Space
from sizing.solvers.tasks import Engine
from sizing.solvers.workers import Workers
from sizing.synthesis.drawn_years import DrawnYears

FAILING = {"diesel.big.count": 2, "diesel.big.mttf_h": 900, "diesel.big.mttr_h": 30}
BATTERIES = {
    "battery": {"capacity_kwh": {"min": 0, "max": 310, "step": 10}, "capital_cost_per_kwh": 300},
    "dispatch.strategy": "cycle-charging",
}
GROWING = {
    "load.growth_per_year": 0.03,
    "economics.project_years": 12,
    "limits.lole_h_per_year": {"max": 400},
}


def costs(changes, designs, years, jobs=1, every_year=False):
    archive = Archive(build_site(study(VILLAGE, changes)), Engine(Workers(jobs)))
    rows = archive.rows(np.asarray(designs))
    archive.evaluate(rows, range(years), "")
    if every_year:
        archive.refine(rows)
    return [*archive.value("npc"), *archive.error("npc"), *archive.value("lole_h_per_year")]


def test_skipping_repeats_changes_nothing_where_gensets_have_overhauls(monkeypatch):
    changes = FAILING | BATTERIES | {"diesel.big.maintenance_h_per_year": 300}
    site = build_site(study(VILLAGE, changes))
    designs = Space(site.study).designs(np.arange(32))
    skipping = evaluators.evaluate(site, designs, np.arange(12))
    monkeypatch.setattr(kernel, "FEWEST_YEARS", 99)
    for name, totals in evaluators.evaluate(site, designs, np.arange(12)).items():
        np.testing.assert_array_equal(skipping[name], totals, name)


@pytest.mark.parametrize("life_cycles", [300, 30_000])
def test_fade_in_all_years_at_once_is_fade_year_by_year(monkeypatch, life_cycles):
    fade = {"battery.end_of_life_fraction": 0.7, "battery.life_cycles": life_cycles}
    changes = FAILING | BATTERIES | GROWING | fade
    at_once = costs(changes, [0, 20], years=8, every_year=True)
    monkeypatch.setattr(project_years, "LANES", 0)
    assert costs(changes, [0, 20], years=8, every_year=True) == at_once


def test_small_jobs_give_together_what_they_give_apart(monkeypatch):
    together = costs(FAILING | BATTERIES | GROWING, [3, 20], years=16)
    monkeypatch.setattr(tasks, "_LANES_OF_A_SMALL_JOB", 0)
    assert costs(FAILING | BATTERIES | GROWING, [3, 20], years=16) == together


def test_workers_that_take_whole_batches_change_nothing(monkeypatch):
    monkeypatch.setattr(sampler, "LANES_PER_BATCH", 128 * 8)
    changes = FAILING | BATTERIES | GROWING
    changes["battery.capacity_kwh"] = {"min": 0, "max": 400, "step": 2}
    assert costs(changes, range(200), 8, jobs=2) == costs(changes, range(200), 8, jobs=1)


def test_a_search_for_the_best_alone_finds_the_same_design_with_less_work():
    site = build_site(study(ISLAND, ISLAND_SIZES, ISLAND_FAILURES))
    whole, best = (
        Search(Archive(site, Engine()), seeks_front=seeks).run(with_rivals=False)
        for seeks in (True, False)
    )
    assert whole.archive.ids[whole.leader()] == best.archive.ids[best.leader()]
    assert best.archive.years.sum() < whole.archive.years.sum()


def test_a_head_start_finds_each_price_s_best_design_with_less_work(monkeypatch):
    plant = study(ISLAND, ISLAND_SIZES, ISLAND_FAILURES, {"dispatch.strategy": "least-cost"})
    values = {"economics.fuel_price_per_l": [0.3, 4.0]}
    with_start = sizing.sensitivity(plant, values).summary["cases"]
    monkeypatch.setattr(HeadStart, "give_to", lambda *_: None)
    for quick, whole in zip(
        with_start, sizing.sensitivity(plant, values).summary["cases"], strict=True
    ):
        assert quick["best"]["design"] == whole["best"]["design"]
        assert quick["best"]["metrics"] == whole["best"]["metrics"]
        assert quick["simulated_design_years"] < whole["simulated_design_years"]


@pytest.mark.parametrize(
    "change",
    [
        {"battery": None},
        {"diesel.big.cost_per_start": 30, "diesel.big.max_load_fraction": 0.8},
        {"heat": {"shape": "constant", "peak_kw": 60}, "diesel.big.heat_recovery_fraction": 0.5},
    ],
)
def test_the_bound_on_a_mix_of_many_types_changes_no_total(monkeypatch, change):
    plant = {
        "load": {"shape": "village", "peak_kw": 150},
        "battery": {"capacity_kwh": [30, 400], "capital_cost_per_kwh": 300},
        "dispatch.strategy": "least-cost",
    }
    for kw in (20, 45, 70):
        genset = {"count": [0, 1, 2], "rated_kw": kw, "capital_cost_per_kw": 600}
        plant[f"diesel.of_{kw}"] = genset | {"mttf_h": 500, "mttr_h": 40}
    site = build_site(study(VILLAGE, DRAWN, plant, change))

    def totals():
        archive = Archive(site, Engine())
        plants = archive.sampler.plants(np.arange(archive.space.size)).in_year(0)
        # Each design has a block to itself, or some other lane would need every mix.
        each = [
            fleet.select(plants, slice(row, row + 1)) for row in range(3, archive.space.size, 5)
        ]
        return [evaluators.evaluate(site, own, np.arange(2)) for own in each]

    bounded, bounds = totals(), []
    monkeypatch.setattr(LeastCost, "_bound", lambda *_: bounds.append(None))
    np.testing.assert_equal(totals(), bounded)
    assert bounds


def test_a_year_is_drawn_once():
    asked, drawn = [], DrawnYears()

    def draw(years):
        asked.extend(years)
        return np.outer(years, [1.0, 2.0])

    drawn.of("sun", draw, np.array([4, 1]))[:] = 0
    assert drawn.of("sun", draw, np.array([1, 7, 4])).tolist() == [[1, 2], [7, 14], [4, 8]]
    assert asked == [4, 1, 7]


DRAWN = {
    "wind": {"mean_m_s": 7, "height_m": 10},
    "turbine.small": {"model": "nps-100c-24", "count": 2, "capital_cost_per_kw": 4000},
}


@pytest.mark.parametrize(
    "change",
    [
        {"turbine.small.loss_fraction": 0.2},
        {"turbine.small.hub_height_m": 60},
        {"wind.scale": 1.1},
        {"wind.shear_exponent": 0.3},
        {"air": {"altitude_m": 2000}},
        {"search.seed": 5},
    ],
)
def test_a_variant_does_not_take_the_turbine_output_that_was_drawn_for_another(change):
    site, years = build_site(study(VILLAGE, DRAWN)), np.arange(3)
    own_kw = site.weather(years)["turbine.small"]
    varied_kw = site.with_values(change).weather(years)["turbine.small"]
    afresh_kw = build_site(study(VILLAGE, DRAWN, change)).weather(years)["turbine.small"]
    assert (varied_kw == afresh_kw).all()
    assert (varied_kw != own_kw).any()


def test_wind_that_no_design_uses_is_drawn_for_the_report_and_not_for_the_kernel():
    site = build_site(study(VILLAGE, DRAWN, {"turbine.small.count": 0}))
    assert len(np.unique(site.weather(np.arange(3))["wind_m_s"], axis=0)) == 3
    assert len(np.unique(site.weather(np.arange(3), np.float32)["wind_m_s"], axis=0)) == 1


def test_a_simulation_frees_its_memory_without_a_search_for_cycles(monkeypatch):
    programs, program_type = weakref.WeakSet(), kernel.Program

    def noted(*arguments):
        programs.add(program := program_type(*arguments))
        return program

    monkeypatch.setattr(kernel, "Program", noted)
    gc.disable()
    try:
        costs(FAILING | BATTERIES | {"dispatch.strategy": "least-cost"}, [5], years=4)
        assert not programs
    finally:
        gc.enable()
