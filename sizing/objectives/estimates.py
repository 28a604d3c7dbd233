"""From the totals of many sample years to metrics with standard errors and confidence intervals.

The moments of a design are the means m of its physical totals, and a matrix S, the spreads, for
which SᵀS is the covariance of m. Moments hold no price, so new prices need no new simulation.

A metric f(m) gets its standard error by the delta method, with a small step h along each row sᵢ
of S:

    error² = Σᵢ ((f(m + h sᵢ) − f(m)) / h)²

Loss of load can be so rare that a sample holds few outages or none, so it gets a gamma interval.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from sizing.arrays import HOURS_PER_YEAR, Designs, Floats, Ints, Totals
from sizing.models.fleet import design_count, failure_rates, installed, select
from sizing.models.rare_outages import greatest_weights
from sizing.objectives.limits import Bound
from sizing.objectives.metrics import compute_metrics, yearly_metrics
from sizing.objectives.timeline import standing, successive_plants
from sizing.study.study import Study

ALL_WEATHER = -1
"""In place of a weather year's number: the mean over all weather years."""

_STEP = 1e-3
_NUMBERS_AT_ONCE = 100_000
"""Designs are priced in parts of so many years × rows × designs, to bound the memory."""
_DOUBT_Z = 3.0
"""A case could be the worst if it is so when this many standard errors are added."""

Z_95 = 1.959964
_ASSUMED_OUTAGE_H = 24


class Moments(NamedTuple):
    """The totals of one project year.

    Attributes:
        names: The totals' names.
        means: [design, total].
        spreads: [design, row, total]: a matrix S for which SᵀS is the covariance of a design's
            means. It is NaN if one random year is all there is.
    """

    names: tuple[str, ...]
    means: Floats
    spreads: Floats


class ProjectMoments(NamedTuple):
    """The totals of the whole project, and of the cases in which its limits are checked.

    A case is one project year, under one weather year or under all.

    Attributes:
        names: The totals' names.
        means: [design, year, total]. One year stands for all where nothing changes.
        spreads: [design, row, year, total], as in `Moments`. One year stands for all.
        case_years: [design, case]: the project year, from 1.
        case_weathers: [design, case]: the weather year's number, or `ALL_WEATHER`.
        case_means: [design, case, total].
        case_spreads: [design, case, row, total].
    """

    names: tuple[str, ...]
    means: Floats
    spreads: Floats
    case_years: Ints
    case_weathers: Ints
    case_means: Floats
    case_spreads: Floats

    @classmethod
    def without_cases(cls, names: tuple[str, ...], means: Floats, spreads: Floats) -> Self:
        """Return the moments of a project whose limits are all on its means."""
        no_cases = np.zeros((len(means), 0), np.int16)
        no_means = np.zeros((len(means), 0, len(names)))
        no_spreads = np.zeros((len(means), 0, 0, len(names)), np.float32)
        return cls(names, means, spreads, no_cases, no_cases, no_means, no_spreads)

    @classmethod
    def of_identical_years(cls, year: Moments) -> Self:
        """Return the moments of a project whose years are all like this one."""
        return cls.without_cases(year.names, year.means[:, None], year.spreads[:, :, None])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Return the moments of several groups of designs, one group after another."""
        arrays = [np.concatenate(each) for each in zip(*(own[1:] for own in parts), strict=True)]
        return cls(parts[0].names, *arrays)

    def select(self, designs: Ints | slice) -> Self:
        """Return the moments of some of the designs."""
        arrays: list[np.ndarray] = [array[designs] for array in self[1:]]
        return type(self)(self.names, *arrays)

    def plus(self, yearly: Moments) -> Self:
        """Return the moments with the same totals added to every year, whose error is their own."""
        spreads = np.concatenate([self.spreads[:, :, 0], yearly.spreads], axis=1)
        means = self.means + yearly.means[:, None]
        return self._replace(means=means, spreads=compressed(spreads)[:, :, None])

    def with_cases(self, years: Ints, cases: dict[int, Moments]) -> Self:
        """Return the moments with cases.

        Args:
            years: [design, watched year]: project years.
            cases: By weather year, the moments of those years, one design's after another's.
        """
        if not cases:
            return self
        rows = max(case.spreads.shape[1] for case in cases.values())
        means, spreads = [], []
        for case in cases.values():
            padded = np.pad(case.spreads, [(0, 0), (0, rows - case.spreads.shape[1]), (0, 0)])
            means.append(case.means.reshape(*years.shape, len(self.names)))
            spreads.append(padded.reshape(*years.shape, rows, len(self.names)))
        weathers = np.repeat(list(cases), years.shape[1])
        return self._replace(
            case_years=np.tile(years, len(cases)).astype(np.int16),
            case_weathers=np.tile(weathers, (len(years), 1)).astype(np.int16),
            case_means=np.concatenate(means, axis=1),
            case_spreads=np.concatenate(spreads, axis=1),
        )


class WorstCase(NamedTuple):
    """Where each design comes nearest to a bound, or furthest past it.

    Attributes:
        value: The metric in the case whose mean is worst.
        error: Its standard error.
        year: That case's project year.
        weather: Its weather year's number, or `ALL_WEATHER`.
        unsure_value: The metric in the case that could be worst, given its error.
        unsure_error: Its standard error.
    """

    value: Floats
    error: Floats
    year: Floats
    weather: Floats
    unsure_value: Floats
    unsure_error: Floats

    @classmethod
    def of_mean(cls, value: Floats, error: Floats) -> "WorstCase":
        """Return the one case of a bound that is held against a mean over the whole project."""
        return cls(
            value, error, np.ones_like(value), np.full_like(value, ALL_WEATHER), value, error
        )


def estimate(study: Study, designs: Designs, moments: ProjectMoments) -> tuple[Floats, Floats]:
    """Return the study's metrics and their standard errors, each [metric, design].

    The study may have other prices than the one under which the moments were simulated.
    """
    count, rows = moments.spreads.shape[:2]
    follows_years = study.finance is not None or moments.means.shape[1] > 1
    years = study.economics.project_years if follows_years else 1
    at_once = max(_NUMBERS_AT_ONCE // (years * (1 + rows)), 1)
    values, errors = np.empty((2, len(study.metric_names()), count))
    for first in range(0, count, at_once):
        part = slice(first, first + at_once)
        spreads = moments.spreads[part]
        totals = _perturbed(moments.names, moments.means[part], spreads)
        metrics = compute_metrics(study, {path: own[part] for path, own in designs.items()}, totals)
        values[:, part], errors[:, part] = _with_errors(list(metrics.values()), spreads)
    return values, errors


def estimate_year(
    study: Study, plant: Designs, moments: Moments
) -> dict[str, tuple[Floats, Floats]]:
    """Return each yearly metric and its standard error, for what stands in one project year."""
    totals = _perturbed(moments.names, moments.means[:, None], moments.spreads[:, :, None])
    metrics = yearly_metrics(study, plant, totals)
    values, errors = _with_errors([own[0] for own in metrics.values()], moments.spreads)
    return {name: (values[index], errors[index]) for index, name in enumerate(metrics)}


def worst_cases(
    study: Study, designs: Designs, moments: ProjectMoments, bounds: list[Bound]
) -> list[WorstCase]:
    """Return the worst case of each bound. Of equal cases, the earliest is taken."""
    count, cases, rows, _ = moments.case_spreads.shape
    at_once = max(_NUMBERS_AT_ONCE // (cases * (1 + rows)), 1)
    parts = [slice(first, first + at_once) for first in range(0, count, at_once)]
    found = [
        _worst_cases(study, select(designs, own), moments.select(own), bounds) for own in parts
    ]
    return [
        WorstCase(*map(np.concatenate, zip(*own, strict=True))) for own in zip(*found, strict=True)
    ]


def _worst_cases(
    study: Study, designs: Designs, moments: ProjectMoments, bounds: list[Bound]
) -> list[WorstCase]:
    shape = count, cases = moments.case_years.shape
    repeated = {path: np.repeat(sizes, cases) for path, sizes in designs.items()}
    plant = standing(study, repeated, moments.case_years.ravel())
    means = moments.case_means.reshape(count * cases, -1)
    spreads = moments.case_spreads.reshape(count * cases, *moments.case_spreads.shape[2:])
    metrics = estimate_year(study, plant, Moments(moments.names, means, spreads))
    found = []
    for bound in bounds:
        values, errors = (array.reshape(shape) for array in metrics[bound.metric])
        counts = (moments.case_weathers != ALL_WEATHER) == bound.is_by_weather
        counts &= moments.case_years >= min(bound.from_year, study.economics.project_years)
        badness = np.where(counts, values if bound.is_upper else -values, -np.inf)
        worst = np.arange(count), badness.argmax(axis=1)
        unsure = np.arange(count), (badness + _DOUBT_Z * np.nan_to_num(errors)).argmax(axis=1)
        where = moments.case_years[worst], moments.case_weathers[worst]
        found.append(
            WorstCase(values[worst], errors[worst], *where, values[unsure], errors[unsure])
        )
    return found


def _perturbed(names: tuple[str, ...], means: Floats, spreads: Floats) -> Totals:
    """Return totals [year, row, design]: the means, and then a small step along each spread."""
    count, years, _ = means.shape
    steps = np.zeros((len(names), spreads.shape[2], 1 + spreads.shape[1], count))
    steps[:, :, 1:] = _STEP * np.nan_to_num(spreads).transpose(3, 2, 1, 0)
    centres = np.ascontiguousarray(means.T).reshape(len(names), years, 1, count)
    return dict(zip(names, centres + steps, strict=True))


def _with_errors(metrics: list[Floats], spreads: Floats) -> tuple[Floats, Floats]:
    """Return values and errors [metric, design], from metrics [row, design] of perturbed totals."""
    perturbed = np.array(metrics)
    values = perturbed[:, 0]
    with np.errstate(invalid="ignore"):
        errors = np.sqrt(np.square(perturbed[:, 1:] - values[:, None]).sum(axis=1)) / _STEP
    errors[~np.isfinite(errors) | (errors < 1e-9 * abs(values))] = 0
    errors[:, np.isnan(spreads).reshape(len(spreads), -1).any(axis=1)] = np.nan
    return values, errors


def summarise(totals: Totals, weather_years: int, is_random: bool) -> Moments:
    """Average totals shaped [design, sample year], giving each weather year the same weight.

    The error is that of the sampling alone: the record is taken as the site's whole climate.
    """
    names, means, deviations = with_deviations(totals, weather_years, is_random)
    return Moments(names, means, compressed(deviations))


def with_deviations(totals: Totals, weather_years: int, is_random: bool) -> Moments:
    """Return the same moments as `summarise`, with one row of spreads for each sample year."""
    names = (*totals, "worst_year_loss_h")
    values = np.stack([*totals.values(), totals["loss_h"]], axis=1)
    designs, _, years = values.shape
    strata = min(weather_years, years)
    stratum = np.arange(years) % strata
    by_stratum = np.stack(
        [values[:, :, index::strata].mean(axis=2) for index in range(strata)], axis=2
    )
    worst = by_stratum[:, -1].argmax(axis=1)
    means = by_stratum.mean(axis=2)
    means[:, -1] = by_stratum[np.arange(designs), -1, worst]
    if not is_random:
        return Moments(names, means, np.zeros((designs, 0, len(names))))
    if years == 1:
        return Moments(names, means, np.full((designs, 1, len(names)), np.nan))

    if years >= 2 * strata:
        counts = np.bincount(stratum)[stratum]
        values -= by_stratum[:, :, stratum] if strata > 1 else by_stratum
        values /= strata * np.sqrt(counts * (counts - 1))
        values[:, -1] *= strata * (stratum == worst[:, None])
    else:  # Too few years to tell chance from weather, so both count as error.
        values = (values - values.mean(axis=2, keepdims=True)) / np.sqrt(years * (years - 1))
        values[:, -1] *= np.sqrt(strata)
    return Moments(names, means, values.transpose(0, 2, 1))


def compressed(spreads: Floats) -> Floats:
    """Return spreads [design, row, total] of the same covariance, with no more rows than totals."""
    if spreads.shape[1] > spreads.shape[2]:
        spreads = np.asarray(np.linalg.qr(spreads, mode="r"))
    return spreads.astype(np.float32)


def by_weather_year(totals: Totals, weather_years: int, is_random: bool) -> dict[int, Moments]:
    """Return the moments under each weather year that the sample holds, by its number."""
    years = totals["loss_h"].shape[1]
    strata = min(weather_years, years)
    found = {}
    for index in range(strata):
        own = {name: values[:, index::strata] for name, values in totals.items()}
        found[index] = summarise(own, 1, is_random)
    if is_random and 1 < years < 2 * strata:
        # One sample year has no spread of its own, so it takes that between all of them.
        spreads = summarise(totals, 1, is_random).spreads * np.float32(np.sqrt(years))
        found = {index: own._replace(spreads=spreads) for index, own in found.items()}
    return found


def loss_interval(
    mean: Floats, error: Floats, z: float, one_outage: Floats
) -> tuple[Floats, Floats]:
    """Return a gamma interval for a sum of rare events.

    A sample with few losses understates its own error too, so mean ± z × error would be too hopeful
    just when it matters. The upper end therefore allows for one outage more than was seen. With
    none seen, that gives the Poisson bound: 3.7 outages in the sample, for z = 1.96.

    Args:
        mean: The sample's mean.
        error: Its standard error.
        z: The normal quantile of the confidence that is wanted.
        one_outage: What one more outage would add to the mean.
    """
    low = _gamma_quantile(mean, error, -z)
    high = _gamma_quantile(mean + one_outage, np.hypot(error, one_outage), z)
    return low, high


def _gamma_quantile(mean: Floats, deviation: Floats, z: float) -> Floats:
    """Wilson and Hilferty's approximation: the cube root of a gamma variable is nearly normal."""
    spread = deviation / (3 * np.where(mean > 0, mean, np.inf))
    return mean * np.maximum(1 - spread**2 + z * spread, 0) ** 3


def loss_per_hour(mean_load_kw: float) -> dict[str, float]:
    """Return what an hour of blackout a year adds to each metric of lost load."""
    return {
        "lole_h_per_year": 1,
        "lolp": 1 / HOURS_PER_YEAR,
        "lolf_per_year": 1 / _ASSUMED_OUTAGE_H,
        "eens_kwh_per_year": mean_load_kw,
        "unserved_fraction": 1 / HOURS_PER_YEAR,
        "longest_outage_h": 1,
        "critical_lole_h_per_year": 1,
        "critical_eens_kwh_per_year": mean_load_kw,
        "worst_year_lole_h_per_year": 1,
    }


def outage_length_h(study: Study, designs: Designs, peak_kw: float = np.inf) -> Floats:
    """Return the hours that an outage which no sample has shown could add to a sample year.

    It is the longest that any one cause could last, in any project year: the repair of a unit, the
    restart after a trip, or a day of drawn weather. If there is no such cause, it is a day.

    Args:
        study: The study.
        designs: The designs, with their phases.
        peak_kw: The highest load of any year. Without it, firm power is taken to fall short.
    """
    peak_kw += study.flexible_load.drain_kw if study.flexible_load else 0.0
    plants = successive_plants(study, designs)
    length_h = np.max([_longest_cause_h(study, plant, peak_kw) for plant in plants], axis=0)
    return np.where(length_h > 0, length_h, _ASSUMED_OUTAGE_H)


def _longest_cause_h(study: Study, plant: Designs, peak_kw: float) -> Floats:
    """Return the longest cause of an outage. Firm power that covers the peak masks the rest."""
    firm = [name for name, item in study.components().items() if item.is_firm]
    nothing = np.zeros(design_count(plant))
    is_covered = sum((installed(study, plant, name) for name in firm), nothing) >= peak_kw
    exposed_h = np.where(is_covered, _longest_planned_h(study), np.inf)
    is_drawn = any(table and table.is_random for table in (study.load, study.wind, study.solar))
    longest_h = np.minimum(exposed_h, _ASSUMED_OUTAGE_H * is_drawn)
    weights = greatest_weights(study)
    for name, repair_h in _repairs_h(study).items():
        lasts_h = repair_h if name in firm else np.minimum(repair_h, exposed_h)
        weight = 1.0 if study.at(name).fails_otherwise() else weights.get(name, 1.0)
        longest_h = np.maximum(longest_h, (installed(study, plant, name) > 0) * lasts_h * weight)
    return longest_h


def _repairs_h(study: Study) -> dict[str, float]:
    """Return the mean length of the outage that each type's failure could cause."""
    found = {}
    for name, rates in failure_rates(study).items():
        calm_h = 1 / rates.repair
        storm_h = 1 / rates.storm_repair if rates.storm_repair else np.inf
        # A repair that a storm holds up goes on when the storm ends.
        spell_h = study.at("storms.mean_duration_h") or _ASSUMED_OUTAGE_H
        found[name] = max(calm_h, min(storm_h, spell_h + calm_h))
    for name, gensets in study.diesel.items():
        path = f"diesel.{name}"
        if gensets.fails_otherwise():
            found.setdefault(path, gensets.mttr_h or HOURS_PER_YEAR)
        if path in found:
            found[path] = max(found[path], study.reliability.restart_minutes / 60)
    step_h = study.dispatch.step_h
    return {name: min(max(hours, step_h), HOURS_PER_YEAR) for name, hours in found.items()}


def _longest_planned_h(study: Study) -> float:
    overhauls_h = [gensets.maintenance_h_per_year for gensets in study.diesel.values()]
    blocks_h = [block.length_h for block in study.grid.blocks] if study.grid else []
    return max([0.0, *overhauls_h, *blocks_h])
