"""Compare a design with the base case, which keeps what is owned, and with diesel alone."""

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from sizing.arrays import Floats
from sizing.components.base import Component
from sizing.components.flexible_load import FlexibleLoad
from sizing.errors import InputError
from sizing.objectives import cost
from sizing.objectives.payments import all_rates, at_year_ends, in_one_list, payback_years
from sizing.results.design import BaseCase, DesignEntry, DieselOnly
from sizing.schema.metrics import METRICS
from sizing.schema.sizes import Auto, allowed_values
from sizing.solvers.archive import Archive
from sizing.solvers.space import SETPOINT, STRATEGY, Space
from sizing.solvers.staging import USUAL_LIMIT_H
from sizing.study.study import Study
from sizing.workflows.outcome import project
from sizing.workflows.outcome.designs import design_entry
from sizing.workflows.outcome.operation import Operation
from sizing.workflows.searching import new_search

_SAVED = ("lcoe_per_kwh", "npc", "fuel_l_per_year")
_CO2 = "co2_kg_per_year"
_FURTHER_GENSETS = 3
"""The base case may add so many of a type, if the gensets on offer cannot keep the limits."""
_FEW_TYPES = 3
_KEYS_OF_AGE = ("owned_age_years", "owned_cycles", "fade_per_year", "end_of_life_fraction")
WITHOUT_FADE = {"fade_per_year": 0, "end_of_life_fraction": 1}
"""The keys of a component's fade, each with the value at which nothing fades."""
_ROUNDING = 1e-9


def baselines(chosen: Operation, entry: DesignEntry) -> tuple[Operation | None, Operation | None]:
    """Search for the cheapest plant of diesel alone, and for the base case.

    Each is sampled and confirmed as the study's own designs are.

    Returns:
        Diesel alone, unless the study has no diesel or the design nothing else; and the base case,
        unless the study has no diesel and owns nothing.
    """
    archive, study = chosen.archive, chosen.archive.study
    goal = _reliability_alone(study, entry)
    owns_others = any(not _is_diesel(path) for path in _standing(study))
    has_others = any(
        chosen.years.plants.entries[f"{name}.{item.size_keys[0].key}"].any()
        for name, item in _others(study).items()
        if not _is_part_of_site(item)
    )
    values = goal | _without_additions(study, keeps_owned=False)
    alone = None
    if study.diesel and (has_others or not owns_others):
        alone = _cheapest(archive, values)
    base = alone
    if owns_others:
        values = goal | _without_additions(study, keeps_owned=True)
    owned_counts = _with_owned_counts(study)
    if owned_counts:
        with contextlib.suppress(InputError):  # The wider choice may be too much to search.
            base, values = _cheapest(archive, values | owned_counts), values | owned_counts
    if owns_others and base is alone:
        base = _cheapest(archive, values)
    if study.diesel and not (base and _is_feasible(base)):
        with contextlib.suppress(InputError):  # So many gensets may be too many to search.
            base = _with_enough_gensets(archive, values) or base
    return alone if has_others else None, base


def diesel_only(alone: Operation, chosen: Operation, entry: DesignEntry) -> DieselOnly:
    """Return the plant of diesel alone, with what the chosen design saves on it."""
    found = _against(alone, chosen, entry)
    phases = tuple(f"phase.{name}." for name in alone.archive.study.phase)
    found.design = {
        path: size
        for path, size in found.design.items()
        if _is_diesel(path) or path.startswith(phases)
    }
    return found


def base_case(base: Operation, chosen: Operation, entry: DesignEntry) -> BaseCase:
    """Return the base case, with what the chosen design earns against it."""
    study, found = chosen.archive.study, _against(base, chosen, entry)
    npc_saved = found.saving["npc"]
    extra_capital = entry.value("capital_cost") - found.value("capital_cost")
    costs_more = extra_capital > _ROUNDING * entry.value("capital_cost")
    irr, irr_note = _rate_of_equal_cost(base, chosen)
    discounted_saving = base.cash_flow()["discounted"] - chosen.cash_flow()["discounted"]
    avoided_t = _discounted_co2_t(base) - _discounted_co2_t(chosen)
    avoids_co2 = avoided_t > _ROUNDING * abs(_discounted_co2_t(base))
    record = BaseCase(
        **dict(found),
        costs=base.costs(),
        purchases=project.purchases(base),
        extra_capital_cost=extra_capital,
        irr=irr,
        irr_note=irr_note,
        benefit_cost_ratio=1 + npc_saved / extra_capital if costs_more else None,
        discounted_payback_years=payback_years(discounted_saving),
        cost_per_tonne_co2_avoided=-npc_saved / avoided_t if avoids_co2 else None,
    )
    if further := _gensets_not_offered(study, found.design):
        record.gensets_not_offered = further
    if project.follows_years(study):
        record.years = project.project_years(base)
    return record


def _gensets_not_offered(study: Study, design: Mapping[str, Any]) -> dict[str, int]:
    further = {}
    for name, genset in study.diesel.items():
        path = f"diesel.{name}.count"
        most = (
            genset.count.ceiling
            if isinstance(genset.count, Auto)
            else allowed_values(genset.count)[-1]
        )
        further[path] = int(design[path] - most)
    return {path: count for path, count in further.items() if count > 0}


def _against(baseline: Operation, chosen: Operation, entry: DesignEntry) -> DieselOnly:
    found = design_entry(baseline.archive, baseline.row)
    theirs, ours = baseline.cash_flow(), chosen.cash_flow()
    kinds = [kind for kind in ours if kind not in ("salvage", "discounted")]
    saved_by_year = np.sum([theirs[kind] - ours[kind] for kind in kinds], axis=0)
    saving = {name: found.value(name) - entry.value(name) for name in _SAVED}
    study = chosen.archive.study
    saving[_CO2] = _net_co2_kg(study, found.metrics) - _net_co2_kg(study, entry.metrics)
    return DieselOnly(
        **dict(found),
        meets_limits=_is_feasible(baseline),
        saving=saving,
        payback_years=payback_years(saved_by_year),
    )


def _rate_of_equal_cost(base: Operation, chosen: Operation) -> tuple[float | None, str | None]:
    """Return the one rate at which both have the same net present cost, and words if it is odd."""
    (our_times, ours), (their_times, theirs) = _dated(chosen), _dated(base)
    times, places = np.unique(np.append(our_times, their_times).round(9), return_inverse=True)
    extra = np.bincount(places, np.append(ours, -theirs))
    extra[abs(extra) <= _ROUNDING * abs(ours).max()] = 0
    if not extra.any():
        return None, "There is no rate of return: the design costs what the base case does."
    # Counted from the first difference, which high rates would otherwise discount to nothing.
    times, extra = times[extra != 0], extra[extra != 0]
    flows = (times - times[0])[:, None, None], extra[:, None, None]
    rates = all_rates(*flows)
    return rates[0] if len(rates) == 1 else None, project.return_in_words(*flows)


def _dated(operation: Operation) -> tuple[Floats, Floats]:
    years = operation.archive.study.economics.project_years
    return in_one_list(cost.all_payments(operation.outlays), years)


def _net_co2_kg(study: Study, metrics: Mapping[str, float | None]) -> float:
    """Return a year's emissions, less those of the oil that the plant's heat saves the boiler."""
    saved_l = metrics.get("heating_fuel_saved_l_per_year") or 0
    return (metrics[_CO2] or 0) - saved_l * study.economics.co2_kg_per_l


def _discounted_co2_t(operation: Operation) -> float:
    study, economics = operation.archive.study, operation.archive.study.economics
    tonnes = [_net_co2_kg(study, year) / 1000 for year in project.project_years(operation)]
    emitted = at_year_ends("co2", np.reshape(tonnes, (-1, 1, 1)), economics.project_years)
    return float(np.sum(emitted.present_worth(economics.discount_rate)))


def _cheapest(archive: Archive, values: dict[str, Any]) -> Operation | None:
    search = new_search(archive.site.with_values(values), archive.sampler.engine, seeks_front=False)
    row = search.run(with_rivals=False).leader()
    if row is None or not search.archive.serves()[row]:
        return None
    return Operation.of(search.archive, row)


def _is_feasible(operation: Operation) -> bool:
    return bool(operation.archive.is_feasible()[operation.row])


def _is_diesel(path: str) -> bool:
    return path.startswith("diesel.")


def _is_part_of_site(item: Component) -> bool:
    """A flexible load's store that has no price stands there, whatever is built."""
    return isinstance(item, FlexibleLoad) and not item.capital_cost_per_kwh


def _standing(study: Study) -> dict[str, float]:
    """Return what is owned, and a grid connection that every design has at no price."""
    grid, standing = study.grid, study.owned()
    if grid and not (grid.owned_kw or grid.capital_cost_per_kw or grid.fixed_capital_cost):
        least_kw = float(allowed_values(grid.import_limit_kw)[0])
        return standing | ({"grid.import_limit_kw": least_kw} if least_kw else {})
    return standing


def _others(study: Study) -> dict[str, Component]:
    return {name: item for name, item in study.components().items() if not _is_diesel(name)}


def _reliability_alone(study: Study, entry: DesignEntry) -> dict[str, Any]:
    """Return the changes that seek the least cost under the limits on reliability."""
    values: dict[str, Any] = {"search": {"seed": study.search.seed}}
    for name in study.limits:
        if not (METRICS[name].is_loss or METRICS[name].is_margin):
            values[f"limits.{name}"] = None
    if not study.guards_lost_load:  # Or the cheapest would be a genset that sheds load all year.
        most_h = max(entry.value("lole_h_per_year"), USUAL_LIMIT_H)
        values["limits.lole_h_per_year"] = {"max": most_h, "holds": "on-average"}
    return values


def _without_additions(study: Study, keeps_owned: bool) -> dict[str, Any]:
    """Return the changes that leave nothing to buy but gensets."""
    values: dict[str, Any] = {}
    for name, item in _others(study).items():
        is_kept = keeps_owned and _serves_what_is_owned(study, name)
        values |= _as_owned(study, name, item) if is_kept else _as_absent(study, name, item)
    for name, phase in study.phase.items():
        others = {path.partition(".")[0] for path in phase.sizes() if not _is_diesel(path)}
        removed = [f"phase.{name}.{table}" for table in others]
        values |= dict.fromkeys(
            removed if any(map(_is_diesel, phase.sizes())) else [f"phase.{name}"]
        )
    if not keeps_owned:  # The other strategies are ways to use storage or wind.
        is_tuned = "least-cost" in study.dispatch.strategies
        values |= {STRATEGY: "least-cost" if is_tuned else "load-following", SETPOINT: None}
    return values


def _serves_what_is_owned(study: Study, name: str) -> bool:
    """An array on the DC bus reaches the load only through the store's converter."""
    if name in study.stores() and any(study.at(own).owned_kw for own in study.dc_arrays()):
        return True
    return any(path.startswith(f"{name}.") for path in _standing(study))


def _as_owned(study: Study, name: str, item: Component) -> dict[str, Any]:
    """Return the changes that keep what is owned of a component, and add nothing to it.

    What is worn out need not be bought again, if the study lets it be retired. What is owned
    without its converter still needs the smallest one on offer.
    """
    values: dict[str, Any] = {}
    owned = _standing(study)
    assets = item.assets(name, Space(study).values)
    worn_out = [asset.size_path for asset in assets if asset.is_worn_out]
    for size in item.sizes():
        path, offered = f"{name}.{size.key}", allowed_values(getattr(item, size.key))
        if path in worn_out and offered[0] < owned[path]:
            values[path] = [float(offered[0]), owned[path]]
        elif path in owned or size == item.size_keys[0]:
            values[path] = owned.get(path, 0)
        elif size.is_bought and not isinstance(getattr(item, size.key), Auto):
            values[path] = float(min(offered[offered > 0], default=0))
    return values


def _as_absent(study: Study, name: str, item: Component) -> dict[str, Any]:
    values: dict[str, Any] = dict.fromkeys(f"{name}.{key}" for key in item.given(*_KEYS_OF_AGE))
    # With an assumed fade, each project year would be simulated although nothing fades.
    if study.assumptions == "typical":
        fading = [key for key, none in WITHOUT_FADE.items() if getattr(item, key, none) != none]
        values |= {f"{name}.{key}": WITHOUT_FADE[key] for key in fading}
    for size in item.sizes():
        least = float(allowed_values(getattr(item, size.key))[0])
        values[f"{name}.{size.key}"] = 0 if size.is_bought and not _is_part_of_site(item) else least
        if size.owned_key:
            values[f"{name}.{size.owned_key}"] = None
    return values


def _with_owned_counts(study: Study) -> dict[str, Any]:
    """Return the changes that spare the base case what every design must add or retire."""
    values = {}
    for name, genset in study.diesel.items():
        counts = allowed_values(genset.count).astype(int).tolist()
        first = _first_count(study, name)
        if further := {first, *range(first, counts[0])} - set(counts):
            values[f"diesel.{name}.count"] = sorted([*further, *counts])
    for phase_name, phase in study.phase.items():
        for path, choices in phase.sizes().items():
            counts = allowed_values(choices).astype(int).tolist()
            if _is_diesel(path) and counts[0] > 0:
                values[f"phase.{phase_name}.{path}"] = [*range(counts[0]), *counts]
    return values


def _with_enough_gensets(archive: Archive, values: dict[str, Any]) -> Operation | None:
    """Return the cheapest feasible plant with more gensets than are on offer, if there is one.

    Many types make thousands of mixes, so one more of each is then tried first.
    """
    study = archive.study
    has_many_types = len(study.diesel) > _FEW_TYPES
    for further in (1, _FURTHER_GENSETS) if has_many_types else (_FURTHER_GENSETS,):
        larger = _cheapest(archive, values | _with_further_gensets(study, further))
        if larger and _is_feasible(larger):
            return larger
    return None


def _with_further_gensets(study: Study, further: int) -> dict[str, Any]:
    values = {}
    for name, genset in study.diesel.items():
        counts = [_first_count(study, name), *allowed_values(genset.count).astype(int).tolist()]
        values[f"diesel.{name}.count"] = {"min": min(counts), "max": max(counts) + further}
    return values


def _first_count(study: Study, name: str) -> int:
    """The base case starts from the gensets that are owned, or else from the fewest on offer."""
    owned = study.owned()
    if any(map(_is_diesel, owned)):
        return int(owned.get(f"diesel.{name}.count", 0))
    return int(allowed_values(study.diesel[name].count)[0])
