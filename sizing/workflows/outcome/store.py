"""How the leading design uses its battery: the converter's duty, set points and the first charge.

Set points turn the least-cost controller's prices into loads and charges that an operator could
enter. Each load is where `dispatch.least_cost` finds one genset as cheap as the battery alone. The
grid connection is left out, as is a step in which the charge crosses its target.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from sizing.arrays import Designs, Floats
from sizing.dispatch.calendar import SEASONS
from sizing.dispatch.charge_schedule import charge_schedule
from sizing.dispatch.marginal_costs import (
    PREFIX,
    ControllerSettings,
    charge_values,
    genset_prices,
    heat_per_kwh,
    running_per_kwh,
)
from sizing.errors import Message
from sizing.models import fleet
from sizing.models.converter_rating import covering_rating_kw, duration_curve, grid_side_power_kw
from sizing.results.details import DurationCurve
from sizing.results.project import (
    ChargeBand,
    SetPoints,
    TargetCharge,
)
from sizing.results.summary import ConverterRating
from sizing.schema.battery import RatingSettings
from sizing.study.study import Study
from sizing.weather import Weather
from sizing.workflows.outcome.operation import Operation

_LOADS_TRIED = 1001
_NOTABLE_SHARE_OF_LOAD = 0.01


def converter_ratings(
    operation: Operation, hourly: pd.DataFrame, sample_year: int
) -> tuple[dict[str, ConverterRating], dict[str, DurationCurve]]:
    """Return each converter's rating, and the duration curve of its power either way.

    A converter that the design sizes keeps its rating: that was priced, and the plant's reserve and
    outage time rest on it, so its duty is no ground for another.
    """
    share = (operation.archive.study.converter_rating or RatingSettings()).share_of_hours
    ratings, curves = {}, {}
    sized_kw = operation.designs.get("battery.converter_kw")
    for name, power_kw in _duties(operation, hourly, sample_year).items():
        rating_kw, covered = covering_rating_kw(power_kw, share), share
        if name == "battery" and sized_kw is not None:
            rating_kw, covered = float(sized_kw[0]), 1.0
        ratings[name] = ConverterRating(
            rating_kw=rating_kw, share_of_hours=covered, peak_kw=abs(power_kw).max()
        )
        hours, kw = duration_curve(abs(power_kw))
        curves[name] = DurationCurve(hours=hours.tolist(), kw=kw.tolist())
    return ratings, curves


def _duties(operation: Operation, hourly: pd.DataFrame, sample_year: int) -> dict[str, Floats]:
    """Return the power through each converter in each step, in kW.

    A doubly-fed turbine's is that of one working unit, before losses and curtailment.
    `.with_battery` adds its even share of the battery, as if that stood on the turbines' DC links.
    """
    study, battery_kw = operation.archive.study, hourly["battery_kw"].to_numpy()
    has_battery = bool(battery_kw.any())
    # An array on the DC bus passes the battery's converter too, but charges the cells without it.
    converted_kw = hourly["converter_kw" if "converter_kw" in hourly else "battery_kw"].to_numpy()
    duties = {"battery": converted_kw} if converted_kw.any() else {}
    counts = {name: operation.designs[f"turbine.{name}.count"][0] for name in study.turbine}
    doubly_fed = [
        name for name, turbine in study.turbine.items() if turbine.doubly_fed and counts[name]
    ]
    for name in doubly_fed:
        turbine = study.turbine[name]
        output_kw = operation.archive.site.weather(np.array([sample_year]))[f"turbine.{name}"][0]
        output_kw = output_kw.clip(0) / (1 - turbine.loss_fraction or 1)
        machine = output_kw, turbine.unit_kw, turbine.rated_slip
        duties[f"turbine.{name}"] = grid_side_power_kw(*machine)
        if has_battery:
            share_kw = battery_kw / sum(counts[other] for other in doubly_fed)
            duties[f"turbine.{name}.with_battery"] = grid_side_power_kw(*machine, share_kw)
    return duties


def controllers(operation: Operation) -> list[SetPoints]:
    """Return the least-cost controller's settings for each period, if the design has any."""
    archive, plants = operation.archive, operation.years.plants
    settings = archive.sampler.controllers.settings(archive.ids[[operation.row]])
    paths = [path for path in settings if path.startswith(PREFIX)]
    if not (paths and fleet.follows_least_cost(operation.design)[0]):
        return []
    _, starts = np.unique(plants.stages[:, 0], return_index=True)
    return [
        SetPoints(
            from_year=start + 1,
            settings={path: plants.entries[path][start, 0] for path in paths},
            bands=charge_bands(archive.study, plants.in_year(start)),
            target=target_charge(archive.study, plants.in_year(start), archive.site.record),
        )
        for start in starts.tolist()
    ]


def target_charge(study: Study, plant: Designs, record: Weather) -> TargetCharge | None:
    """Return the schedule of one plant, if a genset or the grid does anything to keep to it."""
    settings = ControllerSettings.of(plant)
    if not _has_battery(study, plant):
        return None
    has_grid = study.grid and fleet.installed(study, plant, "grid")[0]
    grid_per_kwh = study.at("grid.price_per_kwh") if has_grid else np.inf
    grid_holds_charge = grid_per_kwh < charge_values(study, plant, settings).drawn[0]
    if not (_standing_gensets(study, plant) or grid_holds_charge):
        return None
    schedule = charge_schedule(study, plant, record)
    floor = study.at("battery.min_soc")
    margin_soc = floor + settings.margin_share * (1 - floor)
    soc_per_useful_kwh = settings.need_factor * (1 - floor) / fleet.usable_kwh(study, plant)
    return TargetCharge(
        soc=_by_season(margin_soc + schedule.base_kwh[0] * soc_per_useful_kwh),
        soc_per_kw=_by_season(schedule.kwh_per_net_kw[0] * soc_per_useful_kwh),
        least_soc=max(floor, float(np.sum(plant.get("battery.reserve_soc", 0)))),
    )


def charge_bands(study: Study, plant: Designs) -> list[ChargeBand]:
    """Return the rule of one plant, above its target and below. It needs a battery and a genset."""
    names = _standing_gensets(study, plant)
    if not (names and _has_battery(study, plant)):
        return []
    gives_heat = study.heat and any(study.at(name).heat_recovery_fraction for name in names)
    return [
        _band(study, plant, is_below_target, is_heat_wanted)
        for is_heat_wanted in ((False, True) if gives_heat else (False,))
        for is_below_target in (False, True)
    ]


def _band(study: Study, plant: Designs, is_below_target: bool, is_heat_wanted: bool) -> ChargeBand:
    names, settings = _standing_gensets(study, plant), ControllerSettings.of(plant)
    values = charge_values(study, plant, settings)
    is_topped_up = is_below_target and bool(values.pays_to_top_up[0])
    is_relieved = not is_below_target and bool(values.spent < running_per_kwh(study, plant))

    give_kw, take_kw = fleet.battery_power_kw(study, plant)
    most_kw = min(give_kw[0], max(_rated_kw(plant, name) for name in names))
    loads_kw = np.linspace(0, most_kw, _LOADS_TRIED)
    wanted_kw = loads_kw + take_kw * is_topped_up - give_kw * is_relieved
    charge_cost = partial(
        values.cost_per_hour,
        above_target_kw=give_kw * (not is_below_target),
        top_up_kw=take_kw * is_topped_up,
        take_kw=take_kw,
    )
    by_type = {name: genset_prices(study, plant, name) for name in names}

    def gain_per_hour(name: str) -> Floats:
        """Return what one running genset of a type saves on the battery alone, at each net load."""
        genset, rated_kw = study.at(name), _rated_kw(plant, name)
        output_kw = np.clip(
            wanted_kw, rated_kw * genset.min_load_fraction, rated_kw * genset.max_load_fraction
        )
        prices, curve = by_type[name], genset.fuel_curve(np.array(rated_kw))
        cost = prices.per_hour + output_kw * prices.per_kwh + charge_cost(loads_kw - output_kw)
        if is_heat_wanted:
            fuel_l_per_h = curve.idle_l_per_kw_hour * rated_kw + curve.l_per_kwh * output_kw
            heat_kw = genset.recovered_heat_kw(fuel_l_per_h, output_kw, study.fuel_of(name))
            cost = cost - heat_kw * heat_per_kwh(study)
        return charge_cost(loads_kw) - cost

    gains = np.array([gain_per_hour(name) for name in names])
    starts = [prices.to_pay_back / settings.payback_h for prices in by_type.values()]
    stops = [prices.stop_per_hour for prices in by_type.values()]
    return ChargeBand(
        is_below_target=is_below_target,
        start_kw=_first(loads_kw, gains - starts),
        stop_kw=_first(loads_kw, gains + stops),
        is_topped_up=is_topped_up,
        is_relieved=is_relieved,
        is_heat_wanted=is_heat_wanted,
    )


def _by_season(by_slot: Floats) -> dict[str, list[float]]:
    return dict(zip(SEASONS, by_slot.reshape(len(SEASONS), -1).tolist(), strict=True))


def _has_battery(study: Study, plant: Designs) -> bool:
    return bool(fleet.installed(study, plant, "battery")[0])


def _standing_gensets(study: Study, plant: Designs) -> list[str]:
    return [name for name in fleet.diesels_by_size(study) if _rated_kw(plant, name)]


def _rated_kw(plant: Designs, name: str) -> float:
    return float(plant[f"{name}.rated_kw"][0]) if plant[f"{name}.count"][0] else 0.0


def _first(loads_kw: Floats, gains: Floats) -> float | None:
    """Return the least load at which some type gains. `gains` is shaped [type, load]."""
    paying_kw = loads_kw[(gains > 0).any(axis=0)]
    return float(paying_kw[0]) if len(paying_kw) else None


def of_first_charge(operation: Operation, hourly: pd.DataFrame) -> Iterator[Message]:
    """Warn if the traced year lives off the charge that the battery starts with."""
    study = operation.archive.study
    if (initial_soc := study.at("battery.initial_soc")) is None:
        return
    capacity_kwh = operation.designs["battery.capacity_kwh"][0]
    drawn_kwh = (initial_soc - hourly["soc"].iloc[-1]) * capacity_kwh
    share = drawn_kwh / (hourly["load_kw"].sum() * study.dispatch.step_h)
    if share > _NOTABLE_SHARE_OF_LOAD:
        text = (
            f"The battery ends the year with {drawn_kwh:,.0f} kWh less than battery.initial_soc "
            f"gave it, which is {share:.0%} of the load, and nothing pays for that energy. "
            "Remove battery.initial_soc, so that each year begins as years end."
        )
        yield Message("lives-off-first-charge", "battery.initial_soc", text)
