"""The analytic methods, against the papers, hand-solved cases, a peer and the sampled method."""

import copy
import math

import numpy as np
import pytest

from sizing.components.turbine import Turbine
from sizing.errors import InputError
from sizing.inputs.study_file import build_study
from sizing.models.adequacy.tables import farm_table, weibull_bands
from sizing.models.fleet import select
from sizing.site import build_site
from sizing.solvers.evaluators import evaluate
from sizing.solvers.space import Space
from sizing.study.assumptions import _without_events
from sizing.study.plain_tables import put
from sizing.workflows.outcome.adequacy import adequacy_working

METHODS = pytest.mark.parametrize("method", ["hybrid", "production-simulation"])
FAILS = {"mttf_h": 90, "mttr_h": 10}
WINDY = {"mean_m_s": 8, "height_m": 30}
BATTERY = {"capacity_kwh": 300, "capital_cost_per_kwh": 400}


def diesel(count, rated_kw, **keys):
    return {"count": count, "rated_kw": rated_kw, "capital_cost_per_kw": 500} | keys


def turbine(count, rated_kw, **keys):
    curve = {"hub_height_m": 30, "cut_in_m_s": 3.5, "rated_m_s": 12, "cut_out_m_s": 25}
    return {"count": count, "rated_kw": rated_kw, "capital_cost_per_kw": 3000} | curve | keys


def constant(load_kw):
    return {"shape": "constant", "peak_kw": load_kw}


def site_and_designs(method, reliability=None, **tables):
    """The chronological method is given the operation that the analytic ones have."""
    tables |= {
        "assumptions": "none",
        "economics": {"fuel_price_per_l": 1},
        "reliability": {"method": method} | (reliability or {}),
    }
    if method == "chronological":
        analytic = build_study(tables | {"reliability": {"method": "hybrid"}})
        tables = copy.deepcopy(tables)
        for path in _without_events(analytic):
            table, _, key = path.rpartition(".")
            if path not in analytic.idle_keys() and key not in analytic.at(table).idle_keys():
                put(tables, path, analytic.at(path))
    site = build_site(build_study(tables))
    space = Space(site.study)
    return site, space.designs(np.arange(space.size))


def totals(method, years=1, **tables):
    """Return the first design's totals by sample year."""
    found = evaluate(*site_and_designs(method, **tables), np.arange(years))
    return {name: values[0] for name, values in found.items()}


def test_bhuiyan_table_4():
    printed = {
        2051: 0.0974,
        1678: 0.0051,
        1609: 0.0979,
        1316: 0.0052,
        872: 0.1487,
        714: 0.0078,
        373: 0.0051,
    }
    printed |= {
        360: 0.1883,
        294: 0.0099,
        292: 0.0052,
        158: 0.0078,
        70: 0.1910,
        65: 0.0099,
        57: 0.0101,
    }
    printed |= {12: 0.0101, 0: 0.2005}
    types = [
        (Turbine(**turbine(1, kw, cut_in_m_s=3.75, cut_out_m_s=23.2)), 1.0) for kw in (1678, 373)
    ]
    # The table follows from an outage rate of 5 %, not the 3 % of the text.
    table = farm_table(weibull_bands(types, (1.9852, 8.0231, 0), 4, 1.225), [1, 1], [0.95, 0.95])
    # Each turbine's power is printed in whole kW, so that of the pair holds two roundings.
    pair_kw = (1609, 872, 360, 70)
    for ours_kw, printed_kw in zip(table.capacity_kw[::-1], printed, strict=True):
        assert ours_kw == pytest.approx(printed_kw, abs=2 if printed_kw in pair_kw else 1)
    assert table.probability[::-1] == pytest.approx(list(printed.values()), abs=1e-4)


@METHODS
def test_conventional_energy_tends_to_half_the_demand(method):
    found = totals(
        method,
        load={"shape": "ieee-rts", "peak_kw": 300},
        wind={"mean_m_s": 9.1 * math.gamma(1 + 1 / 2.01), "weibull_shape": 2.01, "height_m": 30},
        turbine={"t": turbine(6, 250, mttf_h=1900, mttr_h=100)},
        diesel={"d": diesel(1, 220, min_load_fraction=0)},
        battery=BATTERY | {"capacity_kwh": 20_000, "initial_soc": 1},
        dispatch={"max_renewable_share": 0.5},
    )
    assert found["diesel.d.kwh"] == pytest.approx(807_000, abs=500)


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_gen_adequacy(seed):
    peer = pytest.importorskip("gen_adequacy")
    random = np.random.default_rng(seed)
    plant = [
        (int(random.integers(1, 6)), int(random.integers(10, 90)), int(random.integers(9, 40)))
        for _ in range(5)
    ]
    load_kw = random.integers(1, sum(count * kw for count, kw, _ in plant), 8760).astype(float)
    units = [
        peer.Generator(kw, mttf_h / (mttf_h + 1), mttf_h + 1, count) for count, kw, mttf_h in plant
    ]
    system = peer.SingleNodeSystem(units, load_kw)
    gensets = {
        f"d{i}": diesel(count, kw, mttf_h=mttf_h, mttr_h=1)
        for i, (count, kw, mttf_h) in enumerate(plant)
    }
    found = totals("production-simulation", load={"values": load_kw, "unit": "kW"}, diesel=gensets)
    assert found["loss_h"] == pytest.approx(system.lolp(interpolation=False) * 8760, rel=1e-6)
    assert found["unserved_kwh"] == pytest.approx(system.epns(interpolation=False) * 8760, rel=1e-6)


@METHODS
@pytest.mark.parametrize(
    ("load_kw", "small", "reserve", "expected"),
    [
        (20, 0, 0, {"diesel.big.kwh": 30, "dumped_kwh": 10}),
        (95, 0, 0.1, {"diesel.big.hours": 2, "reserve_short_h": 0}),
        (195, 0, 0.1, {"reserve_short_h": 1, "loss_h": 0}),
        (200, 0, 0, {"loss_h": 0}),
        (20, 1, 0, {"diesel.small.kwh": 20, "diesel.big.hours": 0}),
        (120, 1, 0, {"diesel.small.hours": 1, "diesel.big.hours": 1}),
    ],
)
def test_hand_solved_hours(method, load_kw, small, reserve, expected):
    gensets = {"big": diesel(2, 100), "small": diesel(small, 30)}
    found = totals(
        method, load=constant(load_kw), diesel=gensets, dispatch={"load_reserve_fraction": reserve}
    )
    assert {name: found[name][0] / 8760 for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("method", "lean_kw"), [("production-simulation", 90), ("hybrid", 0.81 * 75 + 0.09 * 100)]
)
def test_only_production_simulation_loads_in_merit_order(method, lean_kw):
    gensets = {
        "thirsty": diesel(1, 100, min_load_fraction=0, fuel_l_per_kwh=0.4, **FAILS),
        "lean": diesel(1, 100, min_load_fraction=0, **FAILS),
    }
    found = totals(method, load=constant(150), diesel=gensets)
    served_kw = 0.81 * 150 + 0.18 * 100
    assert found["diesel.lean.kwh"] / 8760 == pytest.approx(lean_kw)
    assert found["diesel.thirsty.kwh"] / 8760 == pytest.approx(served_kw - lean_kw)


GRID = {
    "import_limit_kw": 60,
    "price_per_kwh": 0.2,
    "blocks": [{"start_h": 100, "duration_h": 96, "every_h": 500}],
}


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"dispatch": {"strategy": "diesel-base-load"}},
        {"dispatch": {"max_renewable_share": 0.5, "step_minutes": 30}},
        {"grid": GRID | FAILS},
    ],
)
def test_without_a_battery_it_agrees_with_sampling(more):
    tables = more | {
        "load": {"shape": "uniform", "peak_kw": 200},
        "wind": WINDY | {"daily_swing": 0},
        "turbine": {
            "a": turbine(2, 80, **FAILS),
            "b": turbine(1, 50, hub_height_m=50, rated_m_s=10, **FAILS),
        },
        "diesel": {"d": diesel(3, 60, **FAILS)},
    }
    years = 16
    sampled, expected = (
        totals("chronological", years, **tables),
        totals("hybrid", years, reliability={"wind_bands": 25}, **tables),
    )
    for name, values in expected.items():
        gaps = values - sampled[name]
        assert (
            abs(gaps.mean()) <= 3.5 * gaps.std(ddof=1) / math.sqrt(years) + 1e-6 * values.mean()
        ), name


@pytest.mark.parametrize("more", [{}, {"grid": GRID}, {"grid": GRID | {"charges_battery": True}}])
def test_with_nothing_random_it_equals_the_chronological_method(more):
    tables = more | {
        "load": {"shape": "ieee-rts", "peak_kw": 200},
        "wind": {"values": np.full(8760, 10.0), "unit": "m/s", "height_m": 30},
        "turbine": {"t": turbine(1, 150)},
        "diesel": {"d": diesel(1, 40, min_load_fraction=0.6)},
        "battery": BATTERY | {"initial_soc": 0.5},
    }
    sampled = totals("chronological", **tables)
    for name, values in totals("hybrid", **tables).items():
        assert values == pytest.approx(sampled[name], rel=1e-6, abs=1e-3), name


@METHODS
def test_each_weather_year_has_its_own_wind_and_the_array_fails(method):
    """A calm year and one at rated speed. The array, if up, carries the load six hours a day."""
    found = totals(
        method,
        years=2,
        load=constant(50),
        wind={
            "values": np.repeat([0.0, 13.0], 8760),
            "unit": "m/s",
            "height_m": 30,
            "step_minutes": 60,
        },
        solar={"values": np.resize(np.repeat([0, 0, 0.8, 0], 6), 8760), "unit": "kW/kWp"},
        turbine={"t": turbine(1, 80, **FAILS)},
        pv={"capacity_kw": 100, "capital_cost_per_kw": 1000, "mttf_h": 80, "mttr_h": 20},
    )
    without_wind_h = 365 * (18 + 6 * 0.2)
    assert found["loss_h"] == pytest.approx([without_wind_h, 0.1 * without_wind_h])


def test_a_battery_that_is_down_exports_nothing():
    found = totals(
        "hybrid",
        load=constant(100),
        diesel={"d": diesel(1, 100, **FAILS)},
        battery=BATTERY | {"initial_soc": 1, "mttf_h": 40, "mttr_h": 10},
        dispatch={"strategy": "diesel-base-load"},
    )
    assert found["loss_h"] == pytest.approx(8760 * 0.1 * 0.2)


@pytest.mark.parametrize("model", ["simple", "lead-acid"])
def test_an_unset_initial_charge_gives_no_free_energy(model):
    found = totals(
        "hybrid",
        load=constant(100),
        diesel={"d": diesel(1, 60)},
        battery=BATTERY | {"model": model},
    )
    assert found["unserved_kwh"] == pytest.approx(40 * 8760)


def test_lead_acid_cells_lie_between_an_ideal_battery_and_none():
    def unserved_kwh(**keys):
        battery = (
            BATTERY
            | {"capacity_kwh": 1000, "charge_efficiency": 1, "discharge_efficiency": 1}
            | keys
        )
        tables = {
            "load": constant(100),
            "wind": WINDY,
            "turbine": {"t": turbine(1, 300)},
            "battery": battery,
        }
        return totals("production-simulation", **tables)["unserved_kwh"]

    assert unserved_kwh() < unserved_kwh(model="lead-acid") < unserved_kwh(capacity_kwh=0)


MIXED = {
    "load": {"shape": "village", "peak_kw": 200, "hour_noise": 0.1},
    "wind": WINDY,
    "diesel": {"d": diesel(2, 80, **FAILS)},
}


def test_batching_changes_nothing():
    sizes = {
        "turbine": {"t": turbine([0, 2], 100, **FAILS)},
        "battery": BATTERY | {"capacity_kwh": [0, 500]},
    }
    site, designs = site_and_designs("hybrid", **MIXED, **sizes)
    together = evaluate(site, designs, np.array([0, 5]))
    for row in range(4):
        for name, alone in evaluate(
            site, select(designs, slice(row, row + 1)), np.array([5])
        ).items():
            assert alone[0, 0] == together[name][row, 1]


def test_the_equivalent_load_curve_reads_the_loss_of_load_at_the_installed_capacity():
    site, design = site_and_designs(
        "hybrid", **MIXED, turbine={"t": turbine(2, 100, **FAILS)}, battery=BATTERY
    )
    details = adequacy_working(site, design).to_json()
    curve = details["duration_curves"]["equivalent_load"]
    assert details["installed_kw"] == pytest.approx(360)
    assert sum(details["capacity_table"]["probability"]) == pytest.approx(1)
    loss_h = evaluate(site, design, np.arange(1))["loss_h"][0, 0]
    assert curve["hours"][curve["kw"].index(details["installed_kw"])] == pytest.approx(loss_h)


@METHODS
@pytest.mark.parametrize(
    ("path", "keys", "more"),
    [
        ("dispatch.strategy", {}, {"dispatch": {"strategy": ["load-following", "cycle-charging"]}}),
        ("dispatch.strategy", {}, {"dispatch": {"strategy": "battery-backup"}}),
        ("diesel.d.min_run_h", {"min_run_h": 2}, {}),
        ("diesel.d.cost_per_start", {"cost_per_start": 2}, {}),
        ("diesel.d.start_failure_probability", {"start_failure_probability": 0.1}, {}),
        ("storms", {}, {"storms": {"mean_duration_h": 5, "mean_interval_h": 100}}),
        ("stability.unit_trip", {}, {"stability": {"unit_trip": True}}),
    ],
)
def test_what_cannot_be_honoured_is_refused(method, path, keys, more):
    with pytest.raises(InputError, match=f"{path}.*cannot be honoured"):
        site_and_designs(
            method, load=constant(50), diesel={"d": diesel(1, 100, **FAILS, **keys)}, **more
        )


@METHODS
def test_what_working_sources_could_give(method):
    tables = {
        "assumptions": "none",
        "load": {"shape": "constant", "peak_kw": 60},
        "wind": {"values": np.tile([0.0, 14.0], 4380), "unit": "m/s", "height_m": 30},
        "solar": {"values": np.tile([0.0] * 9 + [0.5] * 6 + [0.0] * 9, 365), "unit": "kW/kWp"},
        "turbine": {"a": turbine(2, 100, **FAILS), "b": turbine(1, 50)},
        "pv": {"capacity_kw": 40, "capital_cost_per_kw": 1000} | FAILS,
        "diesel": {"main": diesel(1, 100)},
        "economics": {"fuel_price_per_l": 1},
        "reliability": {"method": method},
    }
    site = build_site(build_study(tables))
    totals = evaluate(site, Space(site.study).designs(np.arange(1)), np.arange(1))
    assert totals["wind_kwh"].item() == pytest.approx((2 * 100 * 0.9 + 50) * 4380)
    assert totals["solar_kwh"].item() == pytest.approx(40 * 0.9 * 0.5 * 6 * 365)
