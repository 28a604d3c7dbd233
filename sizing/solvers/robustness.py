"""Robustness analysis: how the best designs fare when the uncertain inputs turn out otherwise.

1. A few trial outcomes pick the contenders from the designs that the search tried.
2. Each contender is appraised in every outcome: its costs, and whether it keeps the limits.
3. The contenders are ranked by Savage's minimax regret. With f the first objective,

       regret(design, outcome) = f(design, outcome) − f(best feasible contender, outcome).

All outcomes are simulated on the same few sample years. That shows well how a figure changes, but
not its level, which comes from the search's longer sample as a control variate.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from sizing.arrays import Floats, Ints
from sizing.objectives.estimates import ProjectMoments, estimate, worst_cases
from sizing.objectives.limits import Bound, bounds
from sizing.solvers import evaluators
from sizing.solvers.archive import FAR, Archive, direction, distinct_in_order
from sizing.solvers.evaluators import EFFORT_OF_CHANGING_YEARS
from sizing.solvers.search import Search
from sizing.solvers.staging import whole_records
from sizing.solvers.variants import (
    Outcome,
    Trial,
    drawn,
    levelled,
    means_of,
    needs_reading,
    one_at_a_time,
    simulated,
    varied,
)
from sizing.study.study import Study
from sizing.study.uncertainty import UncertainInput

_MOST_EXACT_PLANT_YEARS = 200
"""An outcome that takes no more work than this needs no representative periods."""

SAFE_CHANCE = 0.95
"""A design that meets the limits less often could earn a low regret by breaking them."""
_CHANCE_TOLERANCE = 0.01

_PRICED_OUTCOMES = 256
_FEWEST_SIMULATED_OUTCOMES, _MOST_SIMULATED_OUTCOMES = 32, 128
_YEARS_PER_OUTCOME, _YEARS_PER_PROBE, _YEARS_OF_LEVELS = 64, 8, 1600
_DESIGN_YEARS_FOR_OUTCOMES, _DESIGN_YEARS_FOR_PROBES = 8192, 16_384
"""Hourly, chronological design-years. The fewest outcomes and designs may take more."""
_SMALLEST_POOL, _LARGEST_POOL = 32, 4096
_JOINT_PROBES = 8
_PROBE_SHARE, _DRIVER_SHARE = 0.02, 0.1
_CONTENDERS_IF_RANDOM, _CONTENDERS_IF_EXACT = 8, 32
_COMPROMISES = 2
_SAFER_SHARES = (1 / 4, 1 / 16)
"""Designs with these shares of the leader's outage time are added as safer contenders."""


class Appraisal(NamedTuple):
    """Designs in each of some outcomes.

    Attributes:
        lcoe_per_kwh: [outcome, design].
        npc: [outcome, design].
        score: [outcome, design]: the first objective, with the sign that makes lower better.
        keeps: [bound, outcome, design]: the chance that the bound is kept, given sampling error.
    """

    lcoe_per_kwh: Floats
    npc: Floats
    score: Floats
    keeps: Floats

    @property
    def keeps_all(self) -> Floats:
        """[outcome, design]: the chance that the design serves load and keeps every bound."""
        return np.where(np.isfinite(self.lcoe_per_kwh), self.keeps.min(axis=0, initial=1), 0)

    def of_outcomes(self, outcomes: slice) -> "Appraisal":
        """Return the appraisal in some of its outcomes."""
        return Appraisal(*(figures[..., outcomes, :] for figures in self))


class Levels(NamedTuple):
    """Figures at the study's own values, with their standard errors, each [figure, design].

    The figures are the cost of energy, the net present cost, the first objective, and then what
    each bound is held against.
    """

    values: Floats
    errors: Floats


@dataclass(frozen=True)
class RobustnessAnalysis:
    """A finished search under its study's uncertainty. The search itself is not changed.

    Attributes:
        search: The search.
        leader: The row of its best design, or of the nearest to feasible.
        inputs: The uncertain inputs.
    """

    search: Search
    leader: int
    inputs: list[UncertainInput]

    @cached_property
    def simulated_paths(self) -> list[str]:
        """The paths of the inputs that change what a plant does."""
        return [own.path for own in self.inputs if not own.is_price]

    @cached_property
    def simulated_outcomes(self) -> int:
        """How many distinct draws are simulated. It is 0 if only prices are uncertain."""
        if not self.simulated_paths:
            return 0
        work = len(self.rows) * len(self._sample(self.search.archive, self.leader)) * self._effort
        if self._changes_over_years:  # So few designs and years have every project year simulated.
            work *= self.search.archive.study.economics.project_years / EFFORT_OF_CHANGING_YEARS
        is_cheap = work * _MOST_SIMULATED_OUTCOMES <= _DESIGN_YEARS_FOR_OUTCOMES
        # A fading battery's years are simulated one after another, which is slow even for a few.
        is_sequential = any(study.store_fades for study in self._extremes)
        is_read_again = needs_reading(self.search.archive.study, self.simulated_paths)
        if is_cheap and not (is_sequential or is_read_again):
            return _MOST_SIMULATED_OUTCOMES
        return _FEWEST_SIMULATED_OUTCOMES

    @cached_property
    def outcomes(self) -> list[Outcome]:
        """Equally likely draws of all inputs."""
        has_prices = any(own.is_price for own in self.inputs)
        count = _PRICED_OUTCOMES if has_prices else self.simulated_outcomes
        return drawn(self.inputs, count, self.simulated_outcomes, self._seed)

    @cached_property
    def one_at_a_time(self) -> list[Outcome]:
        """The one-at-a-time sensitivity: each input alone, at its P10 and then its P90."""
        return one_at_a_time(self.inputs, _DRIVER_SHARE)

    @cached_property
    def rows(self) -> Ints:
        """The contenders, the leader first. A few outcomes, on few years, pick them from a pool."""
        archive = self.search.archive
        probes = one_at_a_time(self.inputs, _PROBE_SHARE)
        probes += drawn(self.inputs, _JOINT_PROBES, _JOINT_PROBES, self._seed)
        sample = self.search.sample
        size = _LARGEST_POOL
        if self.simulated_paths:
            sample = self._sample(archive, self.leader, _YEARS_PER_PROBE)
            variants = 1 + 2 * len(self.simulated_paths) + _JOINT_PROBES
            size = int(_DESIGN_YEARS_FOR_PROBES / (variants * len(sample) * self._effort))
        pool = self._pool(int(np.clip(size, _SMALLEST_POOL, _LARGEST_POOL)))
        most = _CONTENDERS_IF_RANDOM if self._is_random else _CONTENDERS_IF_EXACT
        if len(pool) <= most:
            return pool

        levels = _known_levels(archive, pool)
        regrets = Regrets.of(_appraise(archive, pool, levels, probes, self.simulated_paths, sample))
        ranked = pool[regrets.ranked()]
        winners = pool[np.argsort(-regrets.wins, kind="stable")[: np.count_nonzero(regrets.wins)]]
        in_order = [pool[:1], ranked[:_COMPROMISES], self._safer_designs(), winners, ranked]
        return distinct_in_order(*in_order)[:most]

    def judged(self) -> tuple[Appraisal, Appraisal]:
        """Appraise the contenders in the outcomes, and in the one-at-a-time sensitivity."""
        archive, count = self.search.archive, len(self.outcomes)
        levels = _levels_beside_first(archive, self.rows)
        outcomes, sample = [*self.outcomes, *self.one_at_a_time], self._sample(archive, self.leader)
        found = _appraise(archive, self.rows, levels, outcomes, self.simulated_paths, sample)
        return found.of_outcomes(slice(count)), found.of_outcomes(slice(count, None))

    def judged_base_case(self, archive: Archive, row: int) -> Appraisal:
        """Appraise the base case, which has an archive of its own, in the same outcomes."""
        paths = {own.path for own in self.inputs if _bears_on(archive, own.path)}
        outcomes = [
            {path: value for path, value in outcome.items() if path in paths}
            for outcome in self.outcomes
        ]
        rows = np.array([row])
        levels, sample = _known_levels(archive, rows), self._sample(archive, row)
        return _appraise(archive, rows, levels, outcomes, self.simulated_paths, sample)

    @property
    def _seed(self) -> int:
        return self.search.archive.study.search.seed

    @cached_property
    def _is_random(self) -> bool:
        """Whether sample years can differ, also where only an outcome adds noise or failures."""
        site = self.search.archive.site
        return any(evaluators.is_random(replace(site, study=own)) for own in self._extremes)

    @cached_property
    def _changes_over_years(self) -> bool:
        return any(study.changes_over_years for study in self._extremes)

    @cached_property
    def _extremes(self) -> list[Study]:
        """The study, and the study with all inputs at their lowest and at their highest."""
        study = self.search.archive.study
        ends = [{own.path: own.ends[side] for own in self.inputs} for side in (0, 1)]
        return [study, *(varied(study, values) for values in ends)]

    @property
    def _effort(self) -> float:
        """What a design's sample year takes, in hourly chronological years."""
        effort = evaluators.effort_per_year(self.search.archive.site)
        return effort * (EFFORT_OF_CHANGING_YEARS if self._changes_over_years else 1)

    def _sample(self, archive: Archive, row: int, most_years: int = _YEARS_PER_OUTCOME) -> range:
        """Return the sample years of an outcome: the first whole records of the design's own."""
        own, weather_years = archive.sample(row), archive.sampler.weather_years
        if not (self.simulated_paths and self._is_random):
            return own
        years = -(-most_years // weather_years) * weather_years
        return own[:years] if archive.sampler.is_random else range(years)

    def _pool(self, size: int) -> Ints:
        """Return the leader, the designs that rank next, and an even choice of all the others."""
        archive = self.search.archive
        rows = np.flatnonzero(archive.serves())
        if not self.simulated_paths:  # No price makes a close call any clearer.
            rows = rows[~archive.is_doubtful[rows]]
        ranked = distinct_in_order(np.array([self.leader]), archive.ranked(rows))
        if len(ranked) <= size:
            return ranked
        nearest = size * 3 // 4
        return np.append(ranked[:nearest], _evenly(ranked[nearest:], size - nearest))

    def _safer_designs(self) -> Ints:
        """Return designs of the front with more margin, which a short sample may not show."""
        front = self.search.front()[1:]
        if not (self.simulated_paths and self._is_random and len(front)):
            return front[:0]
        archive = self.search.archive
        loss_h = archive.value("lole_h_per_year")
        steps = [front[loss_h[front] <= share * loss_h[self.leader]][:1] for share in _SAFER_SHARES]
        return np.concatenate(steps)


class Regrets(NamedTuple):
    """Each design's regret in every outcome, and its chance of keeping the limits.

    Attributes:
        by_outcome: [outcome, design]: its score less that of the best that keeps the limits, or 0.
        wins: [design]: the share of outcomes in which it is that best.
        chances: [design]: its chance of meeting the limits.
        safe_chance: `SAFE_CHANCE`, or about the highest chance there is, if that is less.
    """

    by_outcome: Floats
    wins: Floats
    chances: Floats
    safe_chance: float

    @classmethod
    def of(cls, appraisal: Appraisal) -> "Regrets":
        """Return the regrets. Of equal designs, the first wins."""
        scores = np.nan_to_num(appraisal.score, nan=FAR, posinf=FAR, neginf=-FAR)
        keeps = appraisal.keeps_all
        allowed = np.where(keeps >= 0.5, scores, np.inf)
        best = allowed.min(axis=1, keepdims=True)
        winners = allowed.argmin(axis=1)[np.isfinite(best[:, 0])]
        wins = np.bincount(winners, minlength=scores.shape[1]) / len(scores)
        chances = keeps.mean(axis=0)
        safe_chance = SAFE_CHANCE
        if chances.max() < SAFE_CHANCE:
            safe_chance = max(float(chances.max()) - _CHANCE_TOLERANCE, 0)
        by_outcome = np.maximum(scores - best, 0)
        return cls(np.where(by_outcome > FAR / 2, np.inf, by_outcome), wins, chances, safe_chance)

    def ranked(self) -> Ints:
        """Sort the designs: the safe ones first, and then by their worst and their mean regret."""
        is_unsafe = self.chances < self.safe_chance
        return np.lexsort([self.by_outcome.mean(axis=0), self.by_outcome.max(axis=0), is_unsafe])


def _appraise(
    archive: Archive,
    rows: Ints,
    levels: Levels,
    outcomes: Sequence[Outcome],
    simulated_paths: Sequence[str],
    sample: range,
) -> Appraisal:
    """Judge designs in each outcome.

    Args:
        archive: The search's archive. It is left as it is.
        rows: The designs' rows in it.
        levels: Their figures at the study's own values.
        outcomes: The values of the uncertain inputs.
        simulated_paths: Those of the inputs that are not prices.
        sample: The sample years on which each outcome is simulated.
    """
    outcomes = [{}, *outcomes]
    physics = [
        tuple((path, outcome[path]) for path in simulated_paths if path in outcome)
        for outcome in outcomes
    ]
    distinct = list(dict.fromkeys(physics))
    found = _moments(archive, rows, [dict(values) for values in distinct], sample)
    moments = dict(zip(distinct, found, strict=True))
    designs = archive.space.designs(archive.ids[rows])

    figures, limits = [], []
    for outcome, own_physics in zip(outcomes, physics, strict=True):
        study = varied(archive.study, outcome)
        figures.append(_figures(archive, study, designs, moments[own_physics]).values)
        limits.append(_bounds(archive, study))
    names = _figure_names(archive)
    lcoe, npc, objective, *limited = (
        levelled(name, own[1:], own[0], level)
        for name, own, level in zip(names, np.swapaxes(figures, 0, 1), levels.values, strict=True)
    )
    keeps = np.empty((len(limited), *lcoe.shape))
    for index, errors in enumerate(levels.errors[len(_metrics(archive)) :]):
        keeps[index] = _chance_of_keeping(
            [own[index] for own in limits[1:]], limited[index], errors
        )
    return Appraisal(lcoe, npc, objective * direction(archive.front_metrics[0]), keeps)


def _known_levels(archive: Archive, rows: Ints) -> Levels:
    """Return the levels that the search found."""
    pairs = [(archive.value(name, rows), archive.error(name, rows)) for name in _metrics(archive)]
    pairs += [archive.limited(bound, rows) for bound in archive.bounds]
    return Levels(*np.array(pairs).swapaxes(0, 1))


def _levels_beside_first(archive: Archive, rows: Ints) -> Levels:
    """Return levels that compare with the first design's. The archive is left as it is.

    Designs with a shorter sample get the start of the first one's, which is their control variate.
    """
    levels, sample = _known_levels(archive, rows), archive.sample(rows[0])
    short = np.flatnonzero(archive.years[rows] < len(sample))
    if not len(short):
        return levels
    ids, sample = archive.ids[rows[[0, *short]]], sample[: whole_records(archive, _YEARS_OF_LEVELS)]
    every_year = not archive.study.changes_over_years
    values, errors = np.empty((2, len(levels.values), len(ids)))
    for places, moments in archive.sampler.moments(ids, sample, "Confirming rivals", every_year):
        designs = archive.space.designs(ids[places])
        values[:, places], errors[:, places] = _figures(archive, archive.study, designs, moments)
    for name, own, level in zip(_figure_names(archive), values, levels.values, strict=True):
        level[short] = levelled(name, own[1:], own[:1], level[:1])
    levels.errors[:, short] = errors[:, 1:]
    return levels


def _figure_names(archive: Archive) -> list[str]:
    return [*_metrics(archive), *(bound.metric for bound in archive.bounds)]


def _metrics(archive: Archive) -> tuple[str, str, str]:
    return "lcoe_per_kwh", "npc", archive.front_metrics[0]


def _bounds(archive: Archive, study: Study) -> list[Bound]:
    return bounds(study, archive.sampler.weather_years)


def _moments(
    archive: Archive, rows: Ints, variants: list[Outcome], sample: range
) -> list[ProjectMoments]:
    """Return the designs' totals under each variant. The first is the study itself."""
    study, sampler, ids = archive.study, archive.sampler, archive.ids[rows]
    if len(variants) == 1:  # These are the search's own totals, which the engine's cache holds.
        every_year = not archive.is_approximate[rows].any()
        return [means_of(sampler.moments(ids, sample, "Pricing again", every_year))]
    plant_years = len(ids) * len(sample) * study.economics.project_years
    every_year = plant_years <= _MOST_EXACT_PLANT_YEARS
    trial = Trial(archive.site, ids, sampler.controllers, sample, every_year)
    engine, found = sampler.engine, []
    design_years = len(ids) * len(sample)
    for moments in engine.workers.map(simulated, trial, zip(variants), len(variants)):
        found.append(moments)
        engine.simulated_design_years += design_years
        engine.report("Weighing the risks", len(found) * design_years, len(variants) * design_years)
    return found


def _figures(
    archive: Archive, study: Study, designs: dict[str, Floats], moments: ProjectMoments
) -> Levels:
    by_metric = dict(
        zip(archive.metric_names, np.stack(estimate(study, designs, moments), 1), strict=True)
    )
    limits = _bounds(archive, study)
    with_cases = [bound for bound in limits if bound.has_cases]
    cases = iter(worst_cases(study, designs, moments, with_cases) if with_cases else ())
    pairs = [by_metric[name] for name in _metrics(archive)]
    pairs += [next(cases)[:2] if bound.has_cases else by_metric[bound.metric] for bound in limits]
    return Levels(*np.array(pairs).swapaxes(0, 1))


def _chance_of_keeping(by_outcome: list[Bound], values: Floats, errors: Floats) -> Floats:
    """Return the chance that the true figure keeps a bound, from estimates [outcome, design]."""
    excess = np.array([bound.excess(own) for bound, own in zip(by_outcome, values, strict=True)])
    scale = np.array([[abs(bound.value) or 1] for bound in by_outcome])
    is_sure = ~(errors > 0) | (values == 0) | ~np.isfinite(excess)
    return np.where(is_sure, excess <= 0, ndtr(-excess * scale / np.where(is_sure, 1, errors)))


def _bears_on(base: Archive, path: str) -> bool:
    """Whether an input can change what the base case costs."""
    study = base.study
    if path.startswith("limits."):
        return False
    for name, component in study.components().items():
        if path.startswith(f"{name}."):
            return study.largest(f"{name}.{component.size_keys[0].key}") > 0
    return True


def _evenly(rows: Ints, count: int) -> Ints:
    return rows[np.linspace(0, len(rows) - 1, count).astype(int)]
