"""A step of the commonest kind of study, in one pass over the lanes.

It agrees with `full_step` to the last bit, and is about three times as fast.
"""

from typing import Any

from sizing.arrays import Floats
from sizing.models.jit import inlined
from sizing.models.kernel import rules as rule
from sizing.models.kernel import security
from sizing.models.kernel.layout import (
    BATTERY,
    FIRST_TURBINE,
    LANES,
    LOAD,
    ONE,
    PV,
    Block,
    Disturbances,
    Rules,
)


@inlined
def plain_step(
    b: Block, equipment: Any, weather: Floats, step: int, rules: Rules, events: Disturbances, judges: bool
) -> None:
    """Follow the load with one type of turbine and of diesel, in lanes that share their weather.

    `judges` is a constant at each call, so the compiler drops its branch.
    """
    battery, pv = equipment[BATTERY], equipment[PV]
    turbines, sets = equipment[FIRST_TURBINE], equipment[FIRST_TURBINE + 1]
    row = b.weather_row[0]
    load_kw, sun, wind = weather[row, step, LOAD], weather[row, step, PV], weather[row, step, FIRST_TURBINE]
    for i in range(LANES):
        wind_kw, solar_kw = rule.available_kw(turbines, i, wind), rule.available_kw(pv, i, sun)
        net_kw = load_kw - wind_kw - solar_kw
        give_kw, take_kw = rule.battery_limits_kw(b, i, battery.up[i], rules)
        need_kw = net_kw - give_kw
        reserve_kw = rule.required_reserve_kw(load_kw, wind_kw, solar_kw, rules)
        may_stop = rule.frequency_has_holder(b, i, load_kw, battery.up[i], rules)
        running = rule.sets_to_cover(
            sets, i, rule.capacity_to_commit_kw(b, i, need_kw + reserve_kw, may_stop)
        )
        running_kw = running * sets.rated_kw[i]
        diesel_kw = rule.clamp(need_kw, running * sets.floor_kw[i], running_kw)
        battery_kw, gap_kw = rule.balance_kw(net_kw - diesel_kw, give_kw, take_kw)

        if judges:
            one = rule.least(running, ONE)
            rocof, dip_hz, rise_hz, insecure = security.frequency_extremes(
                load_kw,
                wind_kw,
                gap_kw,
                (give_kw - battery_kw, b.max_take_kw[i] * battery.up[i] + battery_kw),
                (running_kw, diesel_kw, running * sets.inertia[i], running * sets.stiffness[i]),
                (
                    one * sets.rated_kw[i],
                    diesel_kw / rule.most(running, ONE),
                    one * sets.inertia[i],
                    one * sets.stiffness[i],
                ),
                b.tolerance_kw[i],
                events,
            )
            security.tally_frequency(b, i, rocof, dip_hz, rise_hz, insecure)
        rule.move_charge(b, i, battery_kw, rules)
        rule.tally_flows(b, i, battery_kw, gap_kw)
        rule.tally_loss(b, i, gap_kw)
        rule.tally_reserve(b, i, reserve_kw, running_kw - need_kw)
        rule.tally_sets(sets, i, running, diesel_kw)
