"""Staged sampling, on gensets whose outage time is known exactly."""

import numpy as np
import pytest
from plants import FAILING, ISLAND, ISLAND_SIZES, VILLAGE, study, wind_of
from pytest import approx

import sizing
from sizing.site import build_site
from sizing.solvers import staging
from sizing.solvers.archive import Archive
from sizing.solvers.search import Search
from sizing.solvers.staging import spread_by_safety
from sizing.solvers.tasks import Engine

TWO_SETS_H = 8760 * 0.05**2
ONE_OF = FAILING | {"diesel.big.count": [1, 2, 3, 4]}


def test_the_winner_is_confirmed_on_fresh_years_to_the_precision():
    changes = {"limits.lole_h_per_year": {"max": 30}, "reliability.precision": 0.03}
    result = sizing.run(study(VILLAGE, ONE_OF, changes))
    best = result.summary["best"]
    low, high = best["intervals_95"]["lole_h_per_year"]
    assert best["design"]["diesel.big.count"] == 2
    assert low < TWO_SETS_H < high < low + 2 * 0.031 * 30
    assert result.details["traced"]["sample_year"] >= 1_000_000
    assert result.designs.set_index("diesel.big.count").loc[1, "sample_years"] == 8


def test_a_cheaper_design_on_the_limit_is_too_close_to_call():
    result = sizing.run(study(VILLAGE, ONE_OF, {"limits.lole_h_per_year": {"max": TWO_SETS_H}}))
    assert result.best.design["diesel.big.count"] == 3
    assert [entry["design"]["diesel.big.count"] for entry in result.summary["close_calls"]] == [2]
    assert "too close to call" in result.designs["rejected_by"].tolist()


def test_more_years_decide_a_design_that_is_near_the_limit():
    result = sizing.run(
        study(VILLAGE, ONE_OF, {"limits.lole_h_per_year": {"max": TWO_SETS_H * 1.06}})
    )
    assert result.best.design["diesel.big.count"] == 2


@pytest.mark.parametrize(("price_per_kw", "years"), [(1, 400), (5000, 20_000)])
def test_a_search_for_one_design_looks_longer_only_for_a_gain(price_per_kw, years):
    """Two gensets lie on the limit. A third is either nearly free or expensive."""
    changes = {
        "limits.lole_h_per_year": {"max": TWO_SETS_H},
        "diesel.big.capital_cost_per_kw": price_per_kw,
        "reliability.precision": 0.5,
    }
    archive = Archive(build_site(study(VILLAGE, ONE_OF, changes)), Engine())
    search = Search(archive, seeks_front=False).run(with_rivals=False)
    assert (search.leader(), archive.is_doubtful[1], archive.years[1]) == (2, True, years)


def test_a_design_just_past_its_limit_seldom_passes():
    changes = {"limits.lole_h_per_year": {"max": TWO_SETS_H * 0.999}, "reliability.max_years": 1200}
    archives = (
        Archive(build_site(study(VILLAGE, FAILING, changes, {"search.seed": seed})), Engine())
        for seed in range(40)
    )
    assert sum(len(Search(archive).run().front()) for archive in archives) <= 2


@pytest.mark.parametrize("limit_h", [0, 0.001])
def test_a_limit_that_no_sample_can_prove_is_met_with_a_warning(limit_h):
    changes = {
        "diesel.big.count": [2, 8],
        "limits.lole_h_per_year": {"max": limit_h},
        "reliability.max_years": 2000,
    }
    result = sizing.run(study(VILLAGE, FAILING, changes))
    assert result.best.design["diesel.big.count"] == 8
    assert any("None was seen in 2,000 years" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize("turbines", [0, 1])
def test_an_unseen_outage_lasts_as_long_as_the_repair_of_a_genset_not_of_a_turbine(turbines):
    slow = {
        "turbine.mill.count": turbines,
        "turbine.mill.mttf_h": 9000,
        "turbine.mill.mttr_h": 4000,
    }
    plant = study(
        VILLAGE, FAILING, wind_of(10), slow, {"diesel.big.count": 8, "reliability.years": 100}
    )
    bounds = sizing.run(plant).summary["best"]["upper_bounds"]
    assert bounds["lolf_per_year"] == approx(
        3.689 / 100, rel=0.01
    )  # Poisson's bound for none seen.
    assert bounds["lole_h_per_year"] == approx(50 * bounds["lolf_per_year"])


def test_too_few_years_for_the_precision_are_owned_up_to():
    changes = {
        "limits.lole_h_per_year": {"max": 60},
        "reliability": {"precision": 0.001, "max_years": 300},
    }
    summary = sizing.run(study(VILLAGE, ONE_OF, changes)).summary
    assert summary["best"]["sample_years"] == 300
    assert any("max_years" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("method", ["enumerate", "genetic"])
def test_staging_ends_near_the_best_of_a_large_sample_with_far_less_work(method):
    plant = ISLAND_SIZES | FAILING | {"limits.lole_h_per_year": {"max": 6}}
    large = sizing.run(study(ISLAND, plant, {"reliability.years": 400}))
    # The large sample is a fair judge only if it leaves no cheaper design in doubt.
    cheaper = large.designs[large.designs["lcoe_per_kwh"] < large.best.metrics["lcoe_per_kwh"]]
    assert (cheaper["lole_h_per_year"] - 3 * cheaper["lole_h_per_year_se"] > 6).all()
    engine = Engine()
    search = Search(
        Archive(build_site(study(ISLAND, plant, {"search.method": method})), engine)
    ).run()
    cost = search.archive.value("lcoe_per_kwh")[search.leader()]
    assert cost == approx(large.best.metrics["lcoe_per_kwh"], rel=0.005)
    assert engine.simulated_design_years < 720 * 400 / 3


@pytest.mark.parametrize(("limit_h", "seed"), [(8, 2), (0.5, 2), (0.5, 7)])
def test_a_crowd_of_overrated_designs_takes_few_rounds_and_bounded_work(monkeypatch, limit_h, seed):
    """Three gensets are all down for 1.1 h a year, four for 0.05 h. The first years show no loss.

    The array makes no power, so its 2,000 sizes only make each plant a crowd. With seed 7, the
    whole crowd of four gensets is too close to call until it gets a second look.
    """
    crowd = {
        "solar": {"values": [0.0] * 8760},
        "pv.capacity_kw": {"min": 0, "max": 1999, "step": 1},
    }
    crowd |= {
        "pv.capital_cost_per_kw": 200,
        "limits.lole_h_per_year": {"max": limit_h},
        "reliability.precision": 0.5,
    }
    crowd |= {
        "diesel.big.count": [3, 4],
        "diesel.big.capital_cost_per_kw": 2000,
        "search.seed": seed,
    }
    monkeypatch.setattr(staging, "_DESIGN_YEARS_PER_STAGE", 1000)
    monkeypatch.setattr(staging, "_DESIGN_YEARS_FOR_THE_FRONT", 8000)
    rounds = []
    result = sizing.run(
        study(VILLAGE, FAILING, crowd), progress=lambda _, done, total: rounds.append(done == total)
    )
    assert (result.best.design["diesel.big.count"], result.best.design["pv.capacity_kw"]) == (
        3 + (limit_h < 1),
        0,
    )
    assert sum(rounds) < 60
    assert (result.designs["sample_years"] == 8).sum() > 2000
    assert any("may be incomplete" in warning for warning in result.summary["warnings"])


def test_second_looks_reach_past_the_designs_that_sit_on_the_limit():
    excess = np.array([0.0, 0.01, -0.01, 0.0, -0.02, -0.01, -0.05, -0.1])
    assert list(spread_by_safety(excess, 3)) == [0, 4, 7]
    assert sorted(spread_by_safety(excess, 20)) == list(range(8))
