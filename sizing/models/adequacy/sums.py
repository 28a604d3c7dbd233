"""The two passes over a year. Power is in kW, at the bus, and the battery's is positive in discharge."""

from typing import NamedTuple

import numpy as np

from sizing.arrays import Floats
from sizing.models.adequacy.diesels import Commitment
from sizing.models.adequacy.tables import Table
from sizing.models.jit import compiled, compiled_in_place, inlined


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


# The built-in min and max also look for NaN, which takes three times as long.
@inlined
def _least(a: float, b: float) -> float:
    return a if a < b else b


@inlined
def _most(a: float, b: float) -> float:
    return a if a > b else b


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
    firm = _most(net - give, load * rules.firm_share)
    need = load if rules.is_base_load else firm - link
    may_stop = (link > 0) | (load - rules.tolerance_kw <= converter + rules.forming_slack_kw)
    wanted = _most(need, net - give - link + reserve) - rules.tolerance_kw
    return firm, need, _most(wanted, 0.0 if may_stop else 1e-12)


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
        give = _least(rules.max_give_kw, stored_kwh * given_per_kwh)
        take = _least(rules.max_take_kw, (usable_kwh - stored_kwh) * taken_per_kwh)
        net = load - wind - solar
        reserve = load * rules.load_reserve + wind * rules.wind_reserve + solar * rules.solar_reserve
        firm, need, wanted = _asked_kw(load, net, give, link, reserve, rules.max_give_kw, rules)
        option = _count_below(edges, wanted, option)
        diesel = _least(_most(need, floors[option]), ratings[option])
        imported = _least(_most((_most(firm, net) if rules.grid_charges else firm) - diesel, 0.0), link)
        rest = net - diesel - imported - _most(firm - diesel - imported, 0.0)
        asked[t] = rest
        flow = _least(_most(rest - (link - imported if rules.grid_charges else 0.0), -take), give)
        stored_kwh = _most(stored_kwh - _most(flow * rules.kwh_per_kw_given, flow * rules.kwh_per_kw_taken), 0.0)
        power[t], exportable[t] = flow, give
    return power, exportable, asked, stored_kwh


def expectation(
    steps: Steps, exportable_kw: Floats, farm: Table, sets: Commitment, rules: Rules
) -> tuple[Floats, Floats, Floats, Floats]:
    """Sum over the steps and over the states of farm, array, battery, link and sets (Bhuiyan's equation 1).

    Return the expected steps of loss and of short reserve and the sums of unserved, surplus, imported and
    diesel power; then, for each option of the sets, its expected steps, its sum of output,
    and its sums of output up to each of `tops_kw`.
    """
    class_steps = np.zeros(len(sets.first_option) - 1)
    outputs_kw = np.zeros(len(sets.probability)), np.zeros(sets.tops_kw.shape)
    sums = _sum_states(steps, exportable_kw, farm, sets, rules, class_steps, *outputs_kw)
    return np.array(sums), np.repeat(class_steps, np.diff(sets.first_option)) * sets.probability, *outputs_kw


@compiled_in_place
def _sum_states(
    steps: Steps,
    exportable_kw: Floats,
    farm: Table,
    sets: Commitment,
    rules: Rules,
    class_steps: Floats,
    option_kw: Floats,
    below_tops_kw: Floats,
) -> tuple[float, ...]:
    edges, first, chances, floors, ratings, _, tops, capacities, below, moments = sets
    farm_kw, farm_chances = farm
    loss = short = unserved = surplus = imported = generated = 0.0
    group = lost_states = short_states = 0
    # Time runs innermost: one step is much like the last, so the processor foresees the branches.
    for outage in range(8):
        solar_up, solar_chance = _state(rules.solar_availability, outage & 1)
        battery_up, battery_chance = _state(rules.battery_availability, outage & 2)
        link_up, link_chance = _state(rules.link_availability, outage & 4)
        outage_chance, converter = solar_chance * battery_chance * link_chance, rules.max_give_kw * battery_up
        for state in range(len(farm_kw) if outage_chance else 0):
            weight, wind = outage_chance * farm_chances[state], farm_kw[state]
            for t in range(len(exportable_kw)):
                load, solar, link = steps.load_kw[t], steps.solar_kw[t] * solar_up, steps.link_kw[t] * link_up
                net, give = load - wind - solar, exportable_kw[t] * battery_up
                reserve = load * rules.load_reserve + wind * rules.wind_reserve + solar * rules.solar_reserve
                firm, need, wanted = _asked_kw(load, net, give, link, reserve, converter, rules)
                if wanted == 0 and link == 0:
                    surplus += weight * _most(-net, 0.0)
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
                for_link = _most(firm, net) if rules.grid_charges else firm
                for option in range(first[group], first[group + 1]):
                    share = weight * chances[option]
                    diesel = _least(_most(need, floors[option]), ratings[option])
                    from_link = _least(_most(for_link - diesel, 0.0), link)
                    option_kw[option] += share * diesel
                    for place in range(tops.shape[1]):
                        below_tops_kw[option, place] += share * _least(diesel, tops[option, place])
                    imported += share * from_link
                    surplus += share * _most(_most(diesel + from_link, firm) - net, 0.0)
                    generated += share * _most(floors[option] - _most(need, 0.0), 0.0)
                if rules.is_base_load:
                    states = _count_below(capacities, need, lost_states)
                    lost_kw = need * below[states] - moments[states]
                generated += weight * (_most(need, 0.0) - lost_kw)
    return loss, short, unserved, surplus, imported, generated


@inlined
def _state(availability: float, is_down: int) -> tuple[float, float]:
    """Return 1 or 0 for a unit that is up or down, and the probability of that."""
    return (0.0, 1 - availability) if is_down else (1.0, availability)
