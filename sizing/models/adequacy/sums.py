"""The two passes over a year. Power is in kW, at the bus, and the battery's is positive in discharge."""

from typing import NamedTuple

import numpy as np

from sizing.arrays import Floats
from sizing.models.adequacy.diesels import Commitment
from sizing.models.adequacy.tables import Table
from sizing.models.jit import compiled, inlined


class Rules(NamedTuple):
    """One design's dispatch, with the meanings of the chronological kernel."""

    load_reserve: float
    wind_reserve: float
    solar_reserve: float
    firm_share: float
    is_base_load: bool
    grid_charges: bool
    forming_slack_kw: float
    tolerance_kw: float
    max_give_kw: float
    max_take_kw: float
    kwh_per_kw_given: float
    kwh_per_kw_taken: float
    solar_availability: float
    battery_availability: float
    link_availability: float


class Steps(NamedTuple):
    """A year with nothing broken."""

    load_kw: Floats
    wind_kw: Floats
    solar_kw: Floats
    link_kw: Floats


@inlined
def _count_below(edges: Floats, value: float, near: int) -> int:
    """Walk from the last answer, which is seldom far off."""
    while near > 0 and edges[near - 1] >= value:
        near -= 1
    while near < len(edges) and edges[near] < value:
        near += 1
    return near


@inlined
def _asked_kw(
    load: float, net: float, give: float, link: float, reserve: float, converter: float, rules: Rules
) -> tuple[float, float, float]:
    """Return what is left for link and sets, the output asked of the sets, and the rating that must run."""
    firm = max(net - give, load * rules.firm_share)
    need = load if rules.is_base_load else firm - link
    may_stop = (link > 0) | (load - rules.tolerance_kw <= converter + rules.forming_slack_kw)
    wanted = max(need, net - give - link + reserve) - rules.tolerance_kw
    return firm, need, max(wanted, 0.0 if may_stop else 1e-12)


@compiled
def battery_series(
    steps: Steps, sets: Commitment, rules: Rules, usable_kwh: float, stored_kwh: float
) -> tuple[Floats, Floats, Floats, float]:
    """Return the battery's power, its exportable power, what the bus asks of it, and its last charge.

    Bhuiyan's equations 7 to 9, Delavaripour's 6 to 11: nothing fails, and the exportable power is that
    of the step's start. A link may charge it beyond what the bus asks.
    `sets` must be of a plant that never fails.
    """
    count = len(steps.load_kw)
    power, exportable, asked = np.empty(count), np.empty(count), np.empty(count)
    edges, floors, ratings = sets.edges_kw, sets.floor_kw, sets.running_kw
    given_per_kwh, taken_per_kwh = 1 / rules.kwh_per_kw_given, 1 / rules.kwh_per_kw_taken
    option = 0
    for t in range(len(power)):
        load, wind, solar, link = steps.load_kw[t], steps.wind_kw[t], steps.solar_kw[t], steps.link_kw[t]
        give = min(rules.max_give_kw, stored_kwh * given_per_kwh)
        take = min(rules.max_take_kw, (usable_kwh - stored_kwh) * taken_per_kwh)
        net = load - wind - solar
        reserve = load * rules.load_reserve + wind * rules.wind_reserve + solar * rules.solar_reserve
        firm, need, wanted = _asked_kw(load, net, give, link, reserve, rules.max_give_kw, rules)
        option = _count_below(edges, wanted, option)
        diesel = min(max(need, floors[option]), ratings[option])
        imported = min(max((max(firm, net) if rules.grid_charges else firm) - diesel, 0.0), link)
        rest = net - diesel - imported - max(firm - diesel - imported, 0.0)
        asked[t] = rest
        flow = min(max(rest - (link - imported if rules.grid_charges else 0.0), -take), give)
        stored_kwh = max(stored_kwh - max(flow * rules.kwh_per_kw_given, flow * rules.kwh_per_kw_taken), 0.0)
        power[t], exportable[t] = flow, give
    return power, exportable, asked, stored_kwh


@compiled
def expectation(
    steps: Steps, exportable_kw: Floats, farm: Table, sets: Commitment, rules: Rules
) -> tuple[Floats, Floats, Floats, Floats]:
    """Sum over the steps and over the states of farm, array, battery, link and sets (Bhuiyan's equation 1).

    Return the expected steps of loss and of short reserve and the sums of unserved, surplus, imported and
    diesel power; then, for each option of the sets, its expected steps, its sum of output,
    and its sums of output up to each of `tops_kw`.
    """
    edges, first, chances, floors, ratings, _, tops, capacities, below, moments = sets
    farm_kw, farm_chances = farm
    class_steps, option_kw = np.zeros(len(first) - 1), np.zeros(len(chances))
    below_tops_kw = np.zeros(tops.shape)
    loss = short = unserved = surplus = imported = generated = 0.0
    group = lost_states = short_states = 0
    for t in range(len(exportable_kw)):
        load = steps.load_kw[t]
        for outage in range(8):
            solar, solar_chance = _state(steps.solar_kw[t], rules.solar_availability, outage & 1)
            converter, battery_chance = _state(rules.max_give_kw, rules.battery_availability, outage & 2)
            link, link_chance = _state(steps.link_kw[t], rules.link_availability, outage & 4)
            outage_chance = solar_chance * battery_chance * link_chance
            if outage_chance == 0:
                continue
            give = min(exportable_kw[t], converter)
            for state in range(len(farm_kw)):
                weight, wind = outage_chance * farm_chances[state], farm_kw[state]
                net = load - wind - solar
                reserve = load * rules.load_reserve + wind * rules.wind_reserve + solar * rules.solar_reserve
                firm, need, wanted = _asked_kw(load, net, give, link, reserve, converter, rules)
                if wanted == 0 and link == 0:
                    surplus += weight * max(-net, 0.0)
                    continue
                lost_states = _count_below(capacities, firm - link - rules.tolerance_kw, lost_states)
                lost_kw = (firm - link) * below[lost_states] - moments[lost_states]
                loss += weight * below[lost_states]
                unserved += weight * lost_kw
                if reserve > rules.tolerance_kw:
                    rating = net - give - link + reserve - rules.tolerance_kw
                    short_states = _count_below(capacities, rating, short_states)
                    short += weight * below[short_states]

                group = _count_below(edges, wanted, group)
                class_steps[group] += weight
                for_link = max(firm, net) if rules.grid_charges else firm
                for option in range(first[group], first[group + 1]):
                    share = weight * chances[option]
                    diesel = min(max(need, floors[option]), ratings[option])
                    from_link = min(max(for_link - diesel, 0.0), link)
                    option_kw[option] += share * diesel
                    for place in range(tops.shape[1]):
                        below_tops_kw[option, place] += share * min(diesel, tops[option, place])
                    imported += share * from_link
                    surplus += share * max(max(diesel + from_link, firm) - net, 0.0)
                    generated += share * max(floors[option] - max(need, 0.0), 0.0)
                if rules.is_base_load:
                    states = _count_below(capacities, need, lost_states)
                    lost_kw = need * below[states] - moments[states]
                generated += weight * (max(need, 0.0) - lost_kw)
    option_steps = np.empty(len(chances))
    for group in range(len(class_steps)):
        for option in range(first[group], first[group + 1]):
            option_steps[option] = class_steps[group] * chances[option]
    return np.array([loss, short, unserved, surplus, imported, generated]), option_steps, option_kw, below_tops_kw


@inlined
def _state(power_kw: float, availability: float, is_down: int) -> tuple[float, float]:
    """Return power and probability of one of a unit's two states. With nothing to lose it counts as up."""
    up = availability if power_kw > 0 else 1.0
    return (0.0, 1 - up) if is_down else (power_kw, up)
