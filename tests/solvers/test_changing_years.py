"""The search over a project whose years differ."""

import numpy as np
import pandas as pd
import pytest
from plants import FAILING, ISLAND, ISLAND_SIZES, LINEAR_TURBINE, VILLAGE, study, wind_of
from pytest import approx
from year_by_year import SUNNY, searched

import sizing
from sizing.components.base import SizeKey
from sizing.components.equipment import RenewableSource
from sizing.dispatch import tuning
from sizing.inputs.study_file import checked_study
from sizing.objectives.estimates import estimate
from sizing.schema.sizes import Size
from sizing.site import build_site
from sizing.solvers import archive as archives
from sizing.solvers import project_years
from sizing.solvers.archive import Archive
from sizing.solvers.cache import SimulationCache, fingerprint
from sizing.solvers.sampler import Sampler
from sizing.solvers.search import Search
from sizing.solvers.tasks import Engine
from sizing.study.study import Study
from sizing.workflows.outcome import project as outcome
from sizing.workflows.outcome.operation import Operation

AGEING = {
    "load.growth_per_year": 0.02,
    "pv.fade_per_year": 0.007,
    "battery.end_of_life_fraction": 0.7,
}
SIZES = {
    "pv.capacity_kw": {"min": 0, "max": 480, "step": 60},
    "battery.capacity_kwh": {"min": 0, "max": 1200, "step": 200},
    "diesel.big.count": [1, 2],
}
STEP_AND_PHASE = {
    "load.yearly_factors": [1, 1, 1, 1, 1.7],
    "battery.end_of_life_fraction": 0.7,
    "diesel.big.count": 2,
    "phase.a": {"from_year": [3, 5], "pv": {"capacity_kw": [0, 150]}},
}
TWO_SETS_H = 8760 * 0.05**2


def best_of(search):
    archive, row = search.archive, search.leader()
    return archive.space.describe(int(archive.ids[row])), archive.value("lcoe_per_kwh")[row]


@pytest.mark.parametrize("method", ["enumerate", "genetic"])
@pytest.mark.parametrize(
    "changes",
    [
        AGEING | {"limits.lole_h_per_year": {"max": 20}},
        AGEING | {"limits.lole_h_per_year": {"max": 60, "holds": "on-average"}},
        AGEING | {"limits.dumped_kwh_per_year": {"max": 30_000}},
        STEP_AND_PHASE | {"limits.renewable_fraction": {"min": 0.55}},
    ],
)
def test_representative_periods_find_the_design_that_all_years_find(monkeypatch, changes, method):
    monkeypatch.setattr(archives, "_MOST_EXACT_DESIGN_YEARS", np.inf)
    whole = searched(SUNNY, SIZES, changes)
    monkeypatch.setattr(archives, "_MOST_EXACT_DESIGN_YEARS", 0)
    quick = searched(SUNNY, SIZES, changes, {"search.method": method})
    assert len(whole.front())
    assert quick.archive.is_approximate.any()
    assert best_of(quick) == (best_of(whole)[0], approx(best_of(whole)[1], rel=1e-9))


def test_staged_sampling_ends_on_every_year_for_little_more_work(monkeypatch):
    asked, moments = [], Sampler.moments

    def counting(sampler, ids, sample, *arguments):
        asked.append(len(ids) * len(sample))
        return moments(sampler, ids, sample, *arguments)

    monkeypatch.setattr(Sampler, "moments", counting)
    plant = ISLAND_SIZES | FAILING | {"limits.lole_h_per_year": {"max": 40}}
    ageing = searched(ISLAND, plant, AGEING)
    archive, row = ageing.archive, ageing.leader()
    assert ageing.staging.is_confirmed()[row]
    assert not archive.is_approximate[row]
    assert archive.value("lole_h_per_year")[row] < archive.limited(archive.bounds[0])[0][row] < 40
    # With like years, each design-year that the staging asks for would be one simulation.
    assert archive.sampler.engine.simulated_design_years < 2 * sum(asked)


def test_the_worst_of_many_like_years_has_no_bias_and_an_honest_error():
    """The load grows, but one set always carries it. So every year has the same outage time."""
    changes = {"load.growth_per_year": 0.01, "limits.lole_h_per_year": {"max": 99}}
    worst = []
    for seed in range(30):
        archive = searched(
            VILLAGE, FAILING, changes, {"reliability.years": 40, "search.seed": seed}
        ).archive
        worst.append(np.ravel(archive.limited(archive.bounds[0])))
    values, errors = np.transpose(worst)
    assert values.mean() == approx(TWO_SETS_H, abs=3 * errors.mean() / 30**0.5)
    assert errors.mean() == approx(values.std(ddof=1), rel=0.35)


@pytest.mark.parametrize("limits", [{}, {"limits.lole_h_per_year": {"max": 9999}}])
def test_periods_give_the_mean_outage_time_without_bias_and_with_its_error(monkeypatch, limits):
    """From year 13 the load needs both gensets, which are both up for 0.95² of the time."""
    monkeypatch.setattr(archives, "_MOST_EXACT_DESIGN_YEARS", 0)
    found = []
    for seed in range(30):
        changes = {"load.yearly_factors": [1] * 12 + [2], "search.seed": seed}
        archive = Archive(build_site(study(VILLAGE, FAILING, changes, limits)), Engine())
        archive.evaluate(archive.rows(np.zeros(1, int)), range(64), "")
        found.append((archive.value("lole_h_per_year")[0], archive.error("lole_h_per_year")[0]))
    values, errors = np.transpose(found)
    exact_h = (12 * TWO_SETS_H + 13 * 8760 * (1 - 0.95**2)) / 25
    assert values.mean() == approx(exact_h, abs=3 * errors.mean() / 30**0.5)
    assert errors.mean() == approx(values.std(ddof=1), rel=0.35)


def test_the_binding_year_is_the_one_before_a_phase_helps():
    changes = {
        "load.growth_per_year": 0.05,
        "economics.project_years": 20,
        "phase.more": {"from_year": [6, 11, 12, 13], "diesel": {"big": {"count": 1}}},
        "limits.firm_capacity_fraction": {"min": 1},
    }
    search = searched(VILLAGE, changes)
    case = search.archive.worst_case(search.archive.bounds[0], np.array([search.leader()]))
    assert best_of(search)[0]["phase.more.from_year"] == 12  # 60 × 1.05^11 passes 100.
    assert (case.year[0], case.value[0]) == (11, approx(100 / 60 / 1.05**10))


def test_the_stability_screen_holds_for_what_stands_in_each_year():
    changes = {
        "turbine.mill.count": 0,
        "stability.max_wind_kw_per_diesel_kw": 1,
        "phase.wind": {"from_year": [4, 8], "turbine": {"mill": {"count": 1}}},
        "phase.set": {"from_year": 6, "diesel": {"big": {"count": 1}}},
    }
    assert (searched(VILLAGE, wind_of(10), changes).archive.wind_excess > 0).tolist() == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("holds", "hours"), [("on-average", 300), ("every-year", 600), ("in-worst-weather", 1000)]
)
def test_what_a_limit_is_held_against(holds, hours):
    """The wind gives 100 kW, but 70 kW for 1,000 hours of 2021 and 200 of 2022."""
    speeds = pd.Series(10.0, pd.date_range("2021-01-01", periods=2 * 8760, freq="h"))
    speeds.iloc[100:1100] = speeds.iloc[9000:9200] = 7.0
    changes = {
        "wind": {"values": speeds, "unit": "m/s", "height_m": 10},
        "turbine.mill": LINEAR_TURBINE,
        "diesel": None,
        "load.yearly_factors": [1, 1.5],
        "economics.project_years": 2,
        "limits.lole_h_per_year": {"max": 700, "holds": holds},
    }
    archive = searched(VILLAGE, changes).archive
    assert archive.limited(archive.bounds[0])[0][0] == hours
    assert archive.is_feasible()[0] == (hours < 700)


def test_an_analytic_method_honours_phases():
    changes = {
        "reliability.method": "hybrid",
        "economics.project_years": 4,
        "phase.more": {"from_year": 2, "diesel": {"big": {"count": 1}}},
    }
    found = searched(VILLAGE, FAILING, changes).archive.value("lole_h_per_year")[0]
    assert found == approx(8760 * (0.05**2 + 3 * 0.05**3) / 4)


@pytest.mark.parametrize(
    ("plant", "change", "is_same"),
    [
        (AGEING, {"economics.fuel_escalation_per_year": 0.03, "finance.grant_fraction": 0.5}, True),
        (AGEING, {"pv.price_change_per_year": -0.02, "diesel.big.life_hours": 9000}, True),
        ({}, {"battery.life_cycles": 900, "economics.project_years": 9}, True),
        (AGEING, {"battery.life_cycles": 900}, False),
        (AGEING, {"economics.project_years": 9}, False),
        ({"dispatch.strategy": "least-cost"}, {"economics.fuel_price_per_l": 2}, False),
        ({"dispatch.strategy": "least-cost"}, {"battery.life_cycles": 900}, False),
        ({"dispatch.strategy": "least-cost"}, {"pv.capital_cost_per_kw": 900}, True),
    ],
)
def test_totals_are_reused_only_where_they_are_the_same(plant, change, is_same):
    sites = build_site(study(SUNNY, plant)), build_site(study(SUNNY, plant, change))
    assert (fingerprint(sites[0], True) == fingerprint(sites[1], True)) == is_same


def test_other_prices_need_no_new_simulation():
    engine, expensive = Engine(cache=SimulationCache()), {"economics.fuel_price_per_l": 2.5}
    archive = Search(Archive(build_site(study(SUNNY, AGEING)), engine)).run().archive
    work = engine.simulated_design_years
    [(rows, moments)] = archive.moments(np.arange(1))
    values, _ = estimate(
        study(SUNNY, AGEING, expensive), archive.space.designs(archive.ids[rows]), moments
    )
    assert engine.simulated_design_years == work
    assert values[0, 0] == approx(best_of(searched(SUNNY, AGEING, expensive))[1])


def test_each_design_is_tuned_once_for_each_period(monkeypatch):
    tuned, settings = [], tuning.controller_settings

    def counting(study, designs, record):
        tuned.extend(designs["pv.capacity_kw"])
        return settings(study, designs, record)

    monkeypatch.setattr(tuning, "controller_settings", counting)
    changes = {
        "dispatch.strategy": "least-cost",
        "pv.capacity_kw": [100, 200],
        "phase.a": {"from_year": 5, "pv": {"capacity_kw": 50}},
    }
    searched(SUNNY, FAILING, changes)
    assert sorted(tuned) == [100, 150, 200, 250]


def test_a_made_up_component_is_searched_and_priced():
    class Stream(RenewableSource):
        label, noun, colour = "Stream", "stream", "#000000"
        size_keys = (SizeKey("capacity_kw", "Stream", "kW"),)
        flow = "stream"
        capacity_kw: Size = 0

        def resource(self, name, weather):
            return np.ones_like(weather.load_kw)

    class WithStream(Study):
        stream: Stream | None = None

    stream = {"capacity_kw": [0, 20], "capital_cost_per_kw": 3000}
    plant = checked_study(VILLAGE | {"stream": stream}, kind=WithStream)
    archive = Search(Archive(build_site(plant), Engine())).run().archive
    assert np.diff(archive.value("capital_cost")) == approx([60_000])
    assert np.diff(archive.value("fuel_l_per_year")) == approx([-20 * 0.25 * 8760])


def test_part_of_a_long_sample_gives_each_year_without_bias_and_with_its_error(monkeypatch):
    """The load needs one of three gensets in year 1, and two in year 2, the critical year."""
    monkeypatch.setattr(project_years, "_THINNING_OF_EVERY_YEAR", (1 / 4, 20))
    monkeypatch.setattr(project_years, "_AFFORDABLE_EFFORT", 0)
    changes = FAILING | {
        "diesel.big.count": 3,
        "diesel.big.mttf_h": 80,
        "diesel.big.mttr_h": 20,
        "load.yearly_factors": [1, 2],
        "economics.project_years": 2,
        "limits.lole_h_per_year": {"max": 9999},
        "reliability.years": 80,
    }
    found = []
    for seed in range(30):
        archive = searched(VILLAGE, changes, {"search.seed": seed}).archive
        assert archive.sampler.engine.simulated_design_years == 2 * (20 + 20) + 80
        years = outcome.project_years(Operation.of(archive, 0))
        found.append([(year["lole_h_per_year"], year["lole_h_per_year_se"]) for year in years])
        assert archive.value("lole_h_per_year")[0] == approx(np.mean(found[-1], axis=0)[0])
    for (values, errors), share in zip(
        np.transpose(found, (1, 2, 0)), (0.2**3, 0.2**3 + 3 * 0.2**2 * 0.8), strict=True
    ):
        assert values.mean() == approx(8760 * share, abs=3 * errors.mean() / 30**0.5)
        assert errors.mean() == approx(values.std(ddof=1), rel=0.35)


@pytest.mark.parametrize("weather_years", [1, 3])
def test_the_worst_sample_years_keep_a_rare_loss_as_exact_as_the_whole_sample(weather_years):
    """One year in 20 has a long outage, of which the easier project year feels a random share."""
    random, found = np.random.default_rng(0), []
    for _ in range(300):
        critical_h = random.exponential(50, 600) * (random.random(600) < 0.05) + random.random(600)
        easy_h = critical_h * random.random(600)
        columns = project_years._usual_and_worst(critical_h, 60, weather_years)
        extended = project_years._extended_to_sample(
            {"loss_h": easy_h[None, columns]}, columns, {"loss_h": critical_h[None]}, weather_years
        )
        found.append((extended["loss_h"].mean(), easy_h.mean()))
    estimated, whole = np.transpose(found)
    assert estimated.mean() == approx(0.5 * (50 * 0.05 + 0.5), abs=3 * whole.std() / 300**0.5)
    assert (estimated - whole).std() < 0.1 * whole.std()


def test_a_battery_may_fade_in_an_uncertain_outcome_alone():
    uncertain = {"battery.end_of_life_fraction": {"low": 0.5, "high": 1}}
    changes = {"battery.end_of_life_fraction": 1, "uncertainty": uncertain}
    result = sizing.simulate(study(SUNNY, changes))
    assert result.summary["risk"]["lcoe_per_kwh"]["p10"] > result.best.metrics["lcoe_per_kwh"]
