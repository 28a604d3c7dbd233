"""The set points that the report gives, against what the least-cost controller really does."""

import re

import numpy as np
import pandas as pd
import pytest
from plants import ISLAND, SET, study
from pytest import approx
from report_cases import page_of, result, text_of

import sizing

# Short steps and a large battery keep each step within one band of charge.
PLANT = {
    "dispatch": {
        "strategy": "least-cost",
        "step_minutes": 10,
        "load_reserve_fraction": 0,
        "wind_reserve_fraction": 0,
        "solar_reserve_fraction": 0,
    },
    "diesel.big": SET | {"count": 1, "rated_kw": 220, "cost_per_start": 10},
    "battery.capacity_kwh": 900,
}
HEAT = {"heat": {"shape": "constant", "peak_kw": 900}, "diesel.big.heat_recovery_fraction": 0.3}
DEAR_STARTS = {"diesel.big.cost_per_start": 80}
EDGE = 0.05


def target_by_the_schedule(target, trace, net_kw):
    """Look each step's target up as an operator would: by the date and the clock."""
    times = pd.Timestamp("2023-01-01") + pd.to_timedelta(trace["hour"] + 1e-6, unit="h")
    place = times.dt.month % 12 // 3, times.dt.hour
    soc, per_kw = (np.array([*own.values()])[place] for own in (target.soc, target.soc_per_kw))
    return (soc + net_kw.clip(0) * per_kw).clip(target.least_soc, 1)


@pytest.mark.parametrize(
    "changes", [{}, HEAT, {"turbine.mill.count": 5, "pv.capacity_kw": 400}, DEAR_STARTS]
)
def test_an_operator_with_the_set_points_starts_and_stops_as_the_controller_does(changes):
    found = sizing.simulate(study(ISLAND, PLANT, changes), jobs=1)
    [controller], trace = found.records.leader.controllers, found.hourly
    net_kw = trace["load_kw"] - trace["wind_kw"] - trace["solar_kw"]
    runs = trace["diesel.big.running"] > 0
    ran, soc = runs.shift(fill_value=False), trace["soc"].shift()
    is_first_hour = (runs & ~ran).shift().rolling(5).max() == 1
    above_target = soc - target_by_the_schedule(controller.target, trace, net_kw)
    agrees = []
    for band in controller.bands:
        if band.is_heat_wanted == ("heat" in changes):
            start_kw, stop_kw = (
                np.inf if kw is None else kw for kw in (band.start_kw, band.stop_kw)
            )
            by_the_rule = net_kw > np.where(ran, stop_kw, start_kw)
            if band.is_topped_up:
                by_the_rule |= ran & is_first_hour
            is_inside = above_target < -EDGE if band.is_below_target else above_target > EDGE
            is_inside &= soc.between(0.2 + EDGE, 1 - EDGE) & (net_kw > 0)
            agrees += (by_the_rule == runs)[is_inside].tolist()
    assert len(agrees) > 5000
    assert np.mean(agrees) > 0.99
    text = text_of(page_of(found), "Controller")
    assert "kW of net load" in text
    assert "Where a start costs more than 6 minutes at full load" in text
    assert ("June to August" in text) == np.any([*controller.target.soc_per_kw.values()])


def test_the_target_is_never_below_what_is_held_back():
    found = sizing.simulate(study(ISLAND, PLANT, {"battery.reserve_soc": 0.6}), jobs=1)
    [controller], trace = found.records.leader.controllers, found.hourly
    assert controller.target.least_soc == 0.6
    assert 0.6 - 1e-9 <= trace["soc"].min() < 0.61


def test_the_schedule_is_given_as_lines_in_the_net_load():
    found = sizing.simulate(study(ISLAND, PLANT, {"turbine.mill.count": 5}), jobs=1)
    target, text = found.records.leader.controllers[0].target, text_of(page_of(found), "Controller")
    base, slope = re.search(r"00:00 to 01:00\s*(\S+) \+ (\S+) N", text).groups()
    winter = "December to February"
    assert float(base.replace("−", "-")) == approx(100 * target.soc[winter][0], abs=0.5)
    assert float(slope) == approx(100 * target.soc_per_kw[winter][0], rel=0.005)


def test_another_strategy_has_no_such_section():
    assert "<h2>Controller</h2>" not in page_of(result("search"))
