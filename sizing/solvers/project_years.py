"""Simulate a project whose years differ: every year, or a few representative periods.

All project years meet the same sample years, and so the same failures (common random numbers).
The worst year is then the hardest one, and not the one that drew the most failures.

Rare losses of load need a long sample, but only in the critical years. The other years get the
first part of that sample, with a critical year as their control variate:

    y = y_part + r × (x_whole − x_part),    r = min(y_part / x_part, 2)

Here y is the mean of a total in the other year, and x is its mean in the critical year, over the
part or over the whole sample. In survey sampling, this is the ratio estimator.

Where every year is simulated, the others also get the sample years in which the critical years lose
most load. Those hold nearly all the error, and only the rest is estimated (a take-all stratum).
"""

import math
from typing import NamedTuple

import numpy as np

from sizing.arrays import Designs, Floats, Ints, Totals
from sizing.dispatch.simulation import LANES
from sizing.models import fleet
from sizing.models.rare_outages import USUAL
from sizing.objectives.estimates import (
    ALL_WEATHER,
    Moments,
    ProjectMoments,
    by_weather_year,
    compressed,
    summarise,
    with_deviations,
)
from sizing.objectives.limits import bounds
from sizing.objectives.metrics import PEAK_LOAD
from sizing.objectives.timeline import BatteryFade
from sizing.schema.metrics import METRICS
from sizing.solvers import evaluators
from sizing.solvers.plants import (
    CYCLES,
    HEALTH,
    YearlyPlants,
    critical_years,
    fewest_periods,
    nearest_year,
    representative_periods,
)
from sizing.solvers.tasks import Job, JobRunner
from sizing.study.study import Study
from sizing.weather import LOAD_FACTOR, peak_load_kw

_YEARS_FOR_CYCLES = 8
"""A year's cycles are the mean of about this many sample years, at most."""
_HEALTH_TOLERANCE = 0.01
"""A battery so much larger or smaller changes its cycles by less than chance does."""

_HIGHEST_RATIO = 2.0
"""A total that critical years scarcely have, such as dumped energy, says little of the others."""
_SHOWN_BY_SAMPLE_YEAR = ("loss_h", "longest_outage_h")

_FEWEST_PERIODS, _MOST_PERIODS = 3, 4
_MOST_ROWS = 128
_THINNING_OF_PERIODS, _THINNING_OF_EVERY_YEAR = (1 / 4, 8), (1 / 8, 64)
"""The share of a sample that the years which are not critical get, and its fewest sample years."""
_AFFORDABLE_EFFORT = 800
"""Where every year is simulated, a plant that is quick to simulate gets more than those fewest."""


class EveryYear(NamedTuple):
    """Designs simulated in every project year.

    Attributes:
        plants: What stands in each year.
        totals: Those of each distinct plant, shaped [plant, sample year].
        places: [year, design]: the place of each year's plant in the totals.
    """

    plants: YearlyPlants
    totals: Totals
    places: Ints

    def moments(self, weather_years: int, is_random: bool) -> ProjectMoments:
        """Return the moments of the designs' projects, without cases."""
        names, means, deviations = with_deviations(self.totals, weather_years, is_random)
        if len(self.places) == 1:
            deviations = compressed(deviations)
        spreads = _folded(deviations).astype(np.float32)[self.places].transpose(1, 2, 0, 3)
        return ProjectMoments.without_cases(names, means[self.places.T], spreads)


class ProjectYears:
    """Turns designs and a sample into the moments of their project."""

    def __init__(self, runner: JobRunner) -> None:
        site = runner.site
        self._runner, self._study = runner, site.study
        self._weather_years, self._is_random = len(site.year_labels), evaluators.is_random(site)
        self._record = site.record
        needed = fewest_periods(site)
        self._fewest_periods, self._most_periods = (
            max(_FEWEST_PERIODS, needed),
            _MOST_PERIODS + needed - 1,
        )
        all_bounds = bounds(site.study, self._weather_years)
        watched = [bound for bound in all_bounds if bound.has_cases]
        self._over_all_weather = any(not bound.is_by_weather for bound in watched)
        self._by_weather = any(bound.is_by_weather for bound in watched)
        self._with_easiest = any(not bound.binds_in_critical_years for bound in watched)
        self._has_cases = bool(watched)
        on_losses = [bound for bound in all_bounds if METRICS[bound.metric].is_loss]
        self._may_thin = self._has_cases and all(bound.has_cases for bound in on_losses)

    @property
    def cases_key(self) -> str:
        """Identifies in the cache which critical years and weather years the limits need."""
        choices = self._over_all_weather, self._by_weather, self._with_easiest, self._may_thin
        first_years = sorted({limit.from_year or 1 for limit in self._study.limits.values()} - {1})
        return "y".join(["".join(str(int(choice)) for choice in choices), *map(str, first_years)])

    def with_peak(self, totals: Totals, plants: Designs) -> Totals:
        """Return the totals of these plants with their peak load."""
        peak_kw = np.reshape(peak_load_kw(self._record, plants), (-1, 1))
        return totals | {PEAK_LOAD: np.broadcast_to(peak_kw, totals["demand_kwh"].shape)}

    def of_identical_years(self, totals: Totals) -> ProjectMoments:
        """Return the moments of designs whose years are all alike, from one year's totals."""
        moments = ProjectMoments.of_identical_years(self._summary(totals))
        return self._with_cases(moments, totals, np.zeros((1, len(moments.means)), int), None)

    def moments(
        self, designs: Designs, plants: YearlyPlants, sample: range, every_year: bool
    ) -> ProjectMoments:
        """Return the moments from every project year, or else from representative periods."""
        if every_year:
            return self.of_every_year(self.every_year(designs, plants, sample))
        return self.of_periods(designs, plants, sample)

    def every_year(
        self, designs: Designs, plants: YearlyPlants, sample: range, label: str | None = None
    ) -> EveryYear:
        """Simulate each distinct project year. Only the critical ones get all of a long sample."""
        if self._study.store_fades:
            plants = _faded_year_by_year(self._runner, designs, plants, sample)
        share, fewest_years = _THINNING_OF_EVERY_YEAR
        affordable = _AFFORDABLE_EFFORT / evaluators.effort_per_sample_year(self._runner.site)
        part = self._thinned(sample, share, max(fewest_years, affordable))
        if 4 * len(part) <= len(sample):
            return self._every_year_thinned(plants, sample, len(part), label)
        distinct, places = plants.in_every_year()
        [totals] = self._totals([(distinct, sample)], label)
        return EveryYear(plants, totals, places)

    def _every_year_thinned(
        self, plants: YearlyPlants, sample: range, part_years: int, label: str | None
    ) -> EveryYear:
        years = critical_years(self._study, plants, self._with_easiest)
        critical, critical_places = plants.in_years(years)
        [of_critical] = self._totals([(critical, sample)], label)
        most_alike = np.take_along_axis(critical_places, nearest_year(plants, years), 0)
        np.put_along_axis(most_alike, years, critical_places, axis=0)
        each = [plants.of_design(row).in_every_year() for row in range(years.shape[1])]
        columns = [
            _usual_and_worst(loss_h, part_years, self._weather_years)
            for loss_h in of_critical["loss_h"][critical_places].sum(axis=0)
        ]
        jobs = [(own, sample.start + some) for (own, _), some in zip(each, columns, strict=True)]

        found, all_places, first_place = [], [], 0
        for row, of_part in enumerate(self._totals(jobs, label)):
            places = each[row][1][:, 0]
            alike = np.zeros(places.max() + 1, int)
            alike[places] = most_alike[:, row]
            controls = {name: values[alike] for name, values in of_critical.items()}
            found.append(_extended_to_sample(of_part, columns[row], controls, self._weather_years))
            all_places.append(first_place + places)
            first_place += len(alike)
        totals = {name: np.concatenate([own[name] for own in found]) for name in found[0]}
        return EveryYear(plants, totals, np.column_stack(all_places))

    def of_every_year(self, simulated: EveryYear) -> ProjectMoments:
        """Return the moments of designs that were simulated in every year."""
        _, totals, places = simulated
        moments = simulated.moments(self._weather_years, self._is_random)
        return self._with_cases(moments, totals, np.indices(places.shape)[0], places)

    def of_periods(self, designs: Designs, plants: YearlyPlants, sample: range) -> ProjectMoments:
        """Return moments from one plant for each representative period, and the critical years."""
        if self._study.store_fades:
            plants = _faded(self._study, designs, plants, _lives_at_even_pace(self._study, plants))
        thinned = self._thinned(sample, *_THINNING_OF_PERIODS)
        samples = self._samples_of_periods(thinned)
        period_of = representative_periods(plants, len(samples))
        typical = [plants.mean_of(period_of == period) for period in range(len(samples))]
        jobs = list(zip(typical, samples, strict=True))
        if not self._has_cases:
            return self._spread_over_years(self._totals(jobs), plants, period_of, sample)
        years = critical_years(self._study, plants, self._with_easiest)
        critical, places = plants.in_years(years)
        *of_periods, of_cases = self._totals([*jobs, (critical, np.array(sample))])
        if thinned == sample:
            moments = self._spread_over_years(of_periods, plants, period_of, sample)
            return self._with_cases(moments, of_cases, years, places)

        of_critical_years = {name: values[places].mean(axis=0) for name, values in of_cases.items()}
        columns = [own - sample.start for own in samples]
        weights = np.array([(period_of == period).mean(axis=0) for period in range(len(samples))])
        control, rest = _split_control_variate(of_periods, columns, weights, of_critical_years)
        moments = self._spread_over_years(rest, plants, period_of, thinned)
        return self._with_cases(moments.plus(self._summary(control)), of_cases, years, places)

    def _totals(
        self,
        jobs: list[tuple[Designs, range]] | list[tuple[Designs, Ints]],
        label: str | None = None,
    ) -> list[Totals]:
        found = self._runner.totals([Job.of(plants, years) for plants, years in jobs], label)
        return [self.with_peak(own, job[0]) for own, job in zip(found, jobs, strict=True)]

    def _summary(self, totals: Totals) -> Moments:
        return summarise(totals, self._weather_years, self._is_random)

    def _thinned(self, sample: range, share: float, fewest_years: float) -> range:
        """Return the first part of a sample. Costs need far fewer years than rare losses do."""
        if not (self._may_thin and self._is_random):
            return sample
        years = max(len(sample) * share, fewest_years)
        records = max(math.ceil(years / self._weather_years), 2 * self._fewest_periods)
        return sample[: records * self._weather_years]

    def _samples_of_periods(self, sample: range) -> list[Ints]:
        """Share the sample's weather records among the periods, or give each all if few."""
        records = len(sample) // self._weather_years
        fewest, most = self._fewest_periods, self._most_periods
        years = self._study.economics.project_years
        if records < 2 * fewest:  # A period needs two records to show its own error.
            return [np.array(sample)] * min(fewest, years)
        count = min(records // 2, most, years)
        by_record = np.reshape(sample[: records * self._weather_years], (records, -1))
        return [by_record[period::count].ravel() for period in range(count)]

    def _spread_over_years(
        self, of_periods: list[Totals], plants: YearlyPlants, period_of: Ints, sample: range
    ) -> ProjectMoments:
        """Give each year its period's totals, and all years the error of their mean."""
        each = [with_deviations(own, self._weather_years, self._is_random) for own in of_periods]
        names, design = each[0].names, np.arange(period_of.shape[1])[:, None]
        means = np.array([own.means for own in each])[period_of.T, design]

        # Within a period, fuel and imports follow the load. That matters for discounting.
        load, is_in_period = (
            plants.entry(LOAD_FACTOR),
            period_of == np.arange(len(each))[:, None, None],
        )
        mean_load = (load * is_in_period).sum(axis=1) / is_in_period.sum(axis=1)
        load_ratio = load.T / mean_load[period_of.T, design]
        follows = [
            name in ("demand_kwh", "unserved_kwh", "imported_kwh") or name.endswith(".kwh")
            for name in names
        ]
        means[:, :, follows] *= load_ratio[:, :, None]
        means[:, :, names.index(PEAK_LOAD)] = np.transpose(
            peak_load_kw(self._record, plants.entries)
        )

        weighted = [
            own.spreads * (period_of == period).mean(axis=0)[:, None, None]
            for period, own in enumerate(each)
        ]
        share_one_sample = of_periods[0]["loss_h"].shape[1] == len(sample)
        spreads = np.sum(weighted, axis=0) if share_one_sample else np.concatenate(weighted, axis=1)
        return ProjectMoments.without_cases(names, means, compressed(spreads)[:, :, None])

    def _with_cases(
        self, moments: ProjectMoments, totals: Totals, years: Ints, places: Ints | None
    ) -> ProjectMoments:
        """Add the cases of years [choice, design], whose plants have these places in the totals."""
        cases: dict[int, Moments] = {}
        if self._over_all_weather:
            cases[ALL_WEATHER] = self._summary(totals)
        if self._by_weather:
            cases |= by_weather_year(totals, self._weather_years, self._is_random)
        order = slice(None) if places is None else places.T.ravel()
        ordered = {
            weather: Moments(own.names, own.means[order], own.spreads[order])
            for weather, own in cases.items()
        }
        return moments.with_cases(years.T + 1, ordered)


def _faded_year_by_year(
    runner: JobRunner, designs: Designs, plants: YearlyPlants, sample: range
) -> YearlyPlants:
    """Return the plants with their health, letting each year's cycles set that of the next.

    A few designs take nearly as long for one year as for all. So all years are first simulated at
    once, as if all had the usual cycles, and then again those whose health proves different.
    """
    study, weather_years = runner.site.study, len(runner.site.year_labels)
    pilot = sample[: max(_YEARS_FOR_CYCLES // weather_years, 1) * weather_years]
    [name] = study.stores()
    tolerance = _HEALTH_TOLERANCE if evaluators.is_random(runner.site) else 0
    lives = _lives_at_even_pace(study, plants)
    simulated_at = np.full(lives.shape, np.inf)
    while True:
        plants = _faded(study, designs, plants, lives)
        healths = plants.entries[name + HEALTH]
        is_due = abs(healths - simulated_at) > tolerance
        if not is_due.any():
            return plants
        if not tolerance and is_due.sum() * len(pilot) > 4 * LANES:
            is_due &= is_due.cumsum(axis=0) == 1  # The later years would only be repeated again.
        due = {path: own[is_due] for path, own in plants.entries.items()}
        lives[is_due], simulated_at[is_due] = _lives_by_cycles(runner, due, pilot), healths[is_due]


def _lives_at_even_pace(study: Study, plants: YearlyPlants) -> Floats:
    """Return the share of its life that the battery uses a year, by its stage's usual cycles."""
    [(name, store)] = study.stores().items()
    return plants.entries[name + CYCLES] / store.life_cycles


def _faded(study: Study, designs: Designs, plants: YearlyPlants, lives: Floats) -> YearlyPlants:
    """Return the plants with the battery's health, given the life that each year's cycles use."""
    fade, healths = BatteryFade(study, designs), []
    for of_year in lives:
        healths.append(fade.health())
        fade.pass_year(of_year)
    [name] = study.stores()
    return plants.with_entries({name + HEALTH: np.array(healths)})


def _lives_by_cycles(runner: JobRunner, plants: Designs, sample: range) -> Floats:
    """Return the share of its life that each plant's battery uses in a year, by its cycles."""
    study, lives = runner.site.study, np.zeros(fleet.design_count(plants))
    [(name, store)] = study.stores().items()
    if len(rows := np.flatnonzero(fleet.store_kwh(study, plants))):
        plants = fleet.select(plants, rows)
        [totals] = runner.totals([Job.of(plants, sample)])
        names, means, _ = summarise(totals, len(runner.site.year_labels), is_random=False)
        lives[rows] = store.lives_used(name, plants, dict(zip(names, means.T, strict=True)))[name]
    return lives


def _split_control_variate(
    of_periods: list[Totals], columns: list[Ints], weights: Floats, of_critical_years: Totals
) -> tuple[Totals, list[Totals]]:
    """Split the periods' totals into the control variate and the rest.

    Args:
        of_periods: Each period's totals, shaped [design, its own sample years].
        columns: Where each period's sample years lie in the whole sample.
        weights: [period, design]: each period's share of the project's years.
        of_critical_years: Totals shaped [design, sample year], over the whole sample.

    Returns:
        The control variate in each year of the whole sample, and each period's totals without it.
    """
    control = {}
    for name, critical in of_critical_years.items():
        in_periods = (weights * [own[name].mean(axis=1) for own in of_periods]).sum(axis=0)
        in_critical = (weights * [critical[:, own].mean(axis=1) for own in columns]).sum(axis=0)
        control[name] = _control_variate(in_periods, in_critical, critical)
    rest: list[Totals] = [
        {name: values - control[name][:, own] for name, values in totals.items()}
        for totals, own in zip(of_periods, columns, strict=True)
    ]
    return control, rest


def _usual_and_worst(loss_h: Floats, count: int, weather_years: int) -> Ints:
    """Return the places of `count` usual sample years, and then of the `count` with most loss.

    Both are whole weather records. The usual years are the first that are not among the worst.
    """
    by_record = loss_h[: len(loss_h) - len(loss_h) % weather_years].reshape(-1, weather_years)
    worst, others = np.split((-by_record).argsort(axis=0, kind="stable"), [count // weather_years])
    records = np.vstack([np.sort(others, axis=0)[: len(worst)], worst])
    return (records * weather_years + np.arange(weather_years)).ravel()


def _extended_to_sample(
    of_part: Totals, columns: Ints, of_critical_years: Totals, weather_years: int
) -> Totals:
    """Return pseudo-values of totals over a whole sample, from a part of it alone.

    Their mean is the ratio estimate, and their scatter gives its standard error, as in two-phase
    sampling. The totals of a critical year are returned unchanged.

    Args:
        of_part: Totals shaped [plant, sample year].
        columns: Where those sample years lie in the whole sample, from `_usual_and_worst`.
        of_critical_years: The whole sample's totals of each plant's most similar critical year.
        weather_years: How many years a weather record has.
    """
    usual, worst = np.split(columns, 2)
    found = {}
    for name, critical in of_critical_years.items():
        own, years = of_part[name], np.arange(critical.shape[1])
        in_usual, in_worst = np.split(own, 2, axis=1)
        is_critical = (own == critical[:, columns]).all(axis=1, keepdims=True)
        as_seen = in_usual[:, years % len(usual)]
        as_seen[:, columns] = own
        as_seen = np.where(is_critical, critical, as_seen)
        if name.startswith(USUAL) or not np.isfinite(own).all():
            found[name] = as_seen
            continue
        control = _control_variate(in_usual.mean(axis=1), critical[:, usual].mean(axis=1), critical)
        rest = in_usual - control[:, usual]
        mean_rest = rest.reshape(len(rest), -1, weather_years).mean(axis=1)
        pseudo_values = mean_rest[:, years % weather_years]
        stands_for = (len(years) - len(worst)) / len(usual)
        pseudo_values[:, usual] += (rest - pseudo_values[:, usual]) * stands_for
        pseudo_values += control
        pseudo_values[:, worst] = in_worst
        found[name] = np.where(is_critical, critical, pseudo_values)
        if name in _SHOWN_BY_SAMPLE_YEAR and USUAL + name not in of_part:
            found[USUAL + name] = as_seen
    return found


def _control_variate(own_mean: Floats, critical_mean: Floats, critical: Floats) -> Floats:
    """Return r × (x − x_part) in each sample year, as in the module's equation."""
    with np.errstate(divide="ignore", invalid="ignore"):
        # Where the part shows no loss at all, that of the critical years stands in.
        ratio = np.where(
            critical_mean > 0, np.minimum(own_mean / critical_mean, _HIGHEST_RATIO), 1.0
        )
        control = ratio[:, None] * (critical - critical_mean[:, None])
    return np.where(np.isfinite(control), control, 0.0)


def _folded(deviations: Floats) -> Floats:
    """Sum deviations [plant, sample year, total] in batches, whose scatter gives the same error."""
    years = deviations.shape[1]
    if years <= _MOST_ROWS:
        return deviations
    # Each batch takes years from all over the sample, since a few may hold most of the error.
    batches = [deviations[:, first::_MOST_ROWS].sum(axis=1) for first in range(_MOST_ROWS)]
    lost_by_centring = (1 - 1 / _MOST_ROWS) / (1 - 1 / years)
    return np.stack(batches, axis=1) / np.sqrt(lost_by_centring)
