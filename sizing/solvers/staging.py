"""Staged sampling: a few years for all designs, more for those that matter, fresh ones to confirm.

The lowest of many noisy estimates is usually too low (selection bias). So the figures that are
reported come from fresh sample years, which had no part in choosing the designs. A close call is
a design whose fresh sample shows neither that it meets a limit nor that it breaks it.
"""

import math
from collections import Counter
from typing import Any, Literal

import numpy as np
from scipy.special import ndtri

from sizing.arrays import Bools, Floats, Ints
from sizing.objectives.estimates import Z_95
from sizing.objectives.limits import Bound
from sizing.schema.metrics import METRICS
from sizing.schema.search import MAX_SAMPLE_YEARS
from sizing.solvers.archive import Archive, is_dominated, non_dominated
from sizing.solvers.evaluators import effort_per_sample_year

Goal = Literal["front", "rough front", "best"]

_YEARS_TO_ACCEPT_NO_LOSS = 2000
_UNSEEN_OUTAGES = 7
"""A sample without a loss still allows about this many, at the confidence that a limit needs."""
_SMALLEST_SCALE_H = 1.0
"""Precision is a share of a value, and of no less than this much outage a year."""
_SIGNIFICANCE = 0.05
"""The probability that a search accepts a design which breaks a limit."""

USUAL_LIMIT_H = 8.0
"""The outage time a year that stands in where a study sets no limit."""

_STAGE_YEARS = (8, 32, 128, 512)
_FEWEST_CONFIRMING_YEARS = 400
_SECOND_LOOKS = 3
"""How often a cheaper design that is too close to call may get four times its sample."""
_DESIGN_YEARS_PER_STAGE, _FEWEST_PLACES = 250_000, 16
"""Past this, only the most promising contenders go on."""
_DESIGN_YEARS_FOR_THE_FRONT = 4_000_000
"""Past this much work in a stage, it takes only designs that would be the best."""
_DESIGN_YEARS_FOR_A_ROUGH_FRONT = 25_000
"""In place of both, where the front is only that of the designs which a search happened to try."""
_DESIGN_YEARS_PER_SECOND_LOOK = 60_000
_LEAST_GAIN_PER_YEAR = 5e-7
"""A look of 1,600 years must promise 0.08 % of the first objective, and one of 20,000 years 1 %."""
_DESIGN_YEARS_OF_A_CROWD = 10_000
"""Where one best design is sought, close calls are decided once they have taken so much work."""
_DESIGN_YEARS_OF_FIRST_ROUND = {"front": 8192, "rough front": 8192, "best": 1024}
"""Many designs may be hidden behind a front, and few behind one design. These are hourly years of
a plain plant: where designs take more work, a further round costs less than sampling too many."""
FRONT_Z = 0.5
"""Standard errors by which a design may miss the front and still contend. It is small, because all
designs meet the same failures, so their differences are more precise than their values."""


class StagedSampling:
    """Gives ever more sample years to the designs that could still win or reach the front.

    No design is dropped for good. If more years show that the leader was overrated, the designs
    that it had beaten contend again.

    Attributes:
        confirms_nearest: Whether to confirm the nearest design, if none is feasible.
        seeks: How much of the front matters.
        stages: The sample years of each stage.
        first_fresh: The first of the sample years that only confirm.
        confirming_years: How many of those confirm a design; 0 until that is known.
        second_looks: How often close calls have had more.
        floors: For each metric of the front, the value below which designs count as equal.
    """

    def __init__(
        self, archive: Archive, confirms_nearest: bool = True, seeks: Goal = "front"
    ) -> None:
        self.archive, self.confirms_nearest = archive, confirms_nearest
        self.seeks = seeks
        self._stage_work, self._front_work = _DESIGN_YEARS_PER_STAGE, _DESIGN_YEARS_FOR_THE_FRONT
        if seeks == "rough front":
            self._stage_work = self._front_work = _DESIGN_YEARS_FOR_A_ROUGH_FRONT
        self.stages = sorted({whole_records(archive, years) for years in _STAGE_YEARS})
        self.first_fresh = whole_records(archive, MAX_SAMPLE_YEARS)
        self.confirming_years = 0
        self.second_looks = 0
        self._rounds: Counter[int] = Counter()
        self._design_years: Counter[int] = Counter()
        self._shifts = np.zeros(len(self.stages) + 1)
        """By how much each stage has raised the first objective of the designs that it took."""
        self.floors = floors(archive)

    def is_confirmed(self) -> Bools:
        """Whether a design's estimates rest on enough fresh years."""
        is_fresh = self.archive.first_year == self.first_fresh
        return is_fresh & (self.archive.years >= self.confirming_years)

    def is_rival(self) -> Bools:
        """Whether a design counts for the front: simulated, and not left out of a full stage.

        A full stage still takes those that would be the best. All designs meet the same failures,
        so further years would move their objective as they moved that of the others.
        """
        archive, is_rival = self.archive, self.archive.years > 0
        for stage, work in self._design_years.items():
            if work >= self._front_work:
                next_stage = self._next_stage()
                shifts_to_come = np.append(self._shifts[::-1].cumsum()[::-1], 0)
                first = archive.first_objective() + np.maximum(shifts_to_come, 0)[next_stage]
                best = first[(next_stage > stage) & archive.is_feasible()].min(initial=np.inf)
                is_rival &= (next_stage != stage) | (first < best)
        return is_rival

    def run(self) -> None:
        """Sample until the best design and the front are confirmed to the study's precision."""
        archive = self.archive
        while True:
            is_rival = self.is_rival()
            front, points = self._front(is_rival)
            if not len(front) and archive.years.any() and self.confirms_nearest:
                # The nearest design is confirmed in the front's place.
                front = np.array([archive.leader(np.flatnonzero(archive.years))])
            if self._is_crowded() and self._look_again(self._front(self.is_confirmed())[0]):
                continue
            if self._advance(is_rival, front, points) or self._lengthen_confirmation(front):
                continue
            if not self._look_again(front):
                return

    def confirm(self, rows: Ints) -> None:
        """Give these designs the fresh years, unless they have had them."""
        waiting = rows[~self.is_confirmed()[rows]]
        self.archive.evaluate(waiting, self._fresh(self.confirming_years), "Confirming")
        self.judge()

    def look_afresh(self, rows: Ints) -> None:
        """Give these designs the fewest fresh years: enough for one that is far from its limits."""
        years = min(whole_records(self.archive, _FEWEST_CONFIRMING_YEARS), self.confirming_years)
        self.archive.evaluate(rows, self._fresh(years), "Confirming the rivals")
        self.judge()

    def judge(self) -> None:
        """Mark the confirmed designs that are shown neither to meet a limit nor to break it."""
        rows = np.flatnonzero(self.archive.first_year == self.first_fresh)
        looks = 1 + _SECOND_LOOKS
        self.archive.is_doubtful[rows] = _is_in_doubt(self.archive, rows, looks)

    def years_of_next_look(self) -> int:
        """Return the most fresh years that a design which is new can count on."""
        has_looks = self.second_looks < _SECOND_LOOKS
        years = self.confirming_years * (4 ** (self.second_looks + 1) if has_looks else 1)
        return max(min(years, self.archive.study.reliability.max_years), 1)

    def misses_precision(self, rows: Ints) -> bool:
        """Whether some of these designs have too few years for the study's precision."""
        needed = _years_for_precision(self.archive, rows)
        return needed > int(self.archive.years[rows].max(initial=0))

    def _lengthen_confirmation(self, front: Ints) -> bool:
        """Raise the confirming years if the front needs more. Return whether they rose."""
        most_years = self.archive.study.reliability.max_years
        needed = _years_needed(self.archive, front)
        if not 0 < self.confirming_years < min(most_years, needed):
            return False
        wanted = whole_records(self.archive, max(needed * 1.2, 2 * self.confirming_years))
        self.confirming_years = min(wanted, most_years)
        return True

    def _is_crowded(self) -> bool:
        """Whether to decide close calls now. One that passes saves confirming those behind it."""
        has_looks = self.second_looks < _SECOND_LOOKS - 1  # One is kept for the end.
        work = int(self.archive.is_doubtful.sum()) * self.confirming_years
        most_work = self._stage_work if self.seeks == "front" else _DESIGN_YEARS_OF_A_CROWD
        return has_looks and work > most_work

    def _front(self, is_rival: Bools) -> tuple[Ints, Floats]:
        """Return the front that these designs make, as it stands: its rows and its points."""
        feasible = np.flatnonzero(is_rival & self.archive.is_feasible())
        points = np.maximum(self.archive.points(self.archive.front_metrics, feasible), self.floors)
        on_front = non_dominated(points)[: 1 if self.seeks == "best" else None]
        return feasible[on_front], points[on_front]

    def _contenders(self, rows: Ints, front: Floats) -> Ints:
        """Return those of the rows that could yet meet the limits, and win or reach the front."""
        archive = self.archive
        z = sure_z(archive.years[rows])
        means = archive.points(archive.front_metrics, rows)
        errors = np.column_stack([archive.error(metric, rows) for metric in archive.front_metrics])
        at_best = np.maximum(means[:, 0] - z * errors[:, 0], self.floors[0])
        may_win = at_best < front[:, 0].min(initial=np.inf)
        optimistic = np.maximum(means - FRONT_Z * errors, self.floors)
        may_place = ~is_dominated(optimistic, front)
        if self.seeks == "best":  # A tie in the first objective is still decided by the next.
            may_place &= optimistic[:, 0] <= front[:, 0].min(initial=np.inf)
        may_place |= may_win
        for bound in archive.held_bounds:
            value, error = archive.limited(bound, rows)
            margin = 0 if bound.allows_no_loss else z * error * (1 if bound.is_upper else -1)
            may_place &= bound.excess(value - margin) <= 0
        return rows[may_place & archive.serves(rows)]

    def _next_stage(self) -> Ints:
        """Return each design's next stage. Confirmation counts as the stage after the last."""
        archive = self.archive
        is_fresh = archive.first_year == self.first_fresh
        sampled = np.searchsorted(self.stages, archive.years, side="right")
        return np.where(is_fresh, len(self.stages) + self.is_confirmed(), sampled)

    def _advance(self, is_rival: Bools, front: Ints, points: Floats) -> bool:
        """Give the least sampled contenders their next stage. Return whether any got one."""
        next_stage = self._next_stage()
        is_waiting = is_rival & ~self.is_confirmed()
        contenders = self._contenders(np.flatnonzero(is_waiting), points)
        leaders = front[is_waiting[front]]
        for stage in np.unique(next_stage[np.append(contenders, leaders)]):
            sample = self._sample(stage, front)
            is_ahead = next_stage > stage
            places = max(self._stage_work // len(sample), _FEWEST_PLACES)
            room = places - int(is_ahead.sum())
            chosen = self._best(contenders[next_stage[contenders] == stage], room)
            if len(own := leaders[next_stage[leaders] == stage]):
                waiting = np.flatnonzero(is_waiting & (next_stage == stage))
                hidden = self._hidden(stage, len(sample), waiting, is_ahead & is_rival)
                chosen = np.concatenate([chosen, own, hidden])
            if len(chosen):
                self._design_years[stage] += len(np.unique(chosen)) * len(sample)
                label = "Confirming" if sample.start else f"Sampling {len(sample)} years"
                before = self.archive.first_objective(chosen)
                self.archive.evaluate(chosen, sample, label)
                self._shifts[stage] = np.median(self.archive.first_objective(chosen) - before)
                self.judge()
                return True
        return False

    def _hidden(self, stage: int, years: int, waiting: Ints, is_ahead: Bools) -> Ints:
        """Return designs that an overrated leader may hide. Each round takes twice as many."""
        hidden = self._contenders(waiting, self._front(is_ahead)[1])
        self._rounds[stage] += 1
        work_done = self._design_years[stage] % self._front_work
        affordable = (self._front_work - work_done) // years + _FEWEST_PLACES
        effort = years * effort_per_sample_year(self.archive.site)
        at_first = max(int(_DESIGN_YEARS_OF_FIRST_ROUND[self.seeks] / effort), 2)
        count = min(at_first * 2 ** (self._rounds[stage] - 1), affordable)
        if not self.archive.is_feasible().any():
            # The leader is only the nearest design, so it hides those that are next nearest.
            return np.union1d(self._best(hidden, count), self.archive.ranked(waiting)[:count])
        return self._best(hidden, count)

    def _sample(self, stage: int, front: Ints) -> range:
        """Return a stage's years. The last is skipped if the confirmation takes little more."""
        archive, last = self.archive, len(self.stages) - 1
        if stage >= last and not self.confirming_years:
            needed = max(1.2 * _years_needed(archive, front), _FEWEST_CONFIRMING_YEARS)
            most = max(archive.study.reliability.max_years, archive.sampler.weather_years)
            self.confirming_years = min(whole_records(archive, needed), most)
        is_skipped = stage == last and self.confirming_years <= 2 * self.stages[-1]
        if is_skipped or stage > last:
            return self._fresh(self.confirming_years)
        return range(self.stages[stage])

    def _best(self, rows: Ints, count: int) -> Ints:
        first = self.archive.first_objective(rows)
        return rows[np.argsort(first, kind="stable")[: max(count, 0)]]

    def _look_again(self, front: Ints) -> bool:
        """Give more years to close calls that would beat the best. Return whether any got them.

        They must gain more than its standard error. Unless it seeks a whole front, a search also
        skips no size of sample, and leaves those that would gain too little for so many years.
        """
        archive = self.archive
        wanted = self.confirming_years * 4 ** (self.second_looks + 1)
        years = min(wanted, archive.study.reliability.max_years)
        best = int(front[0]) if archive.is_feasible(front[:1]).any() else None
        rows = close_calls(archive, best)
        rows = rows[archive.years[rows] < years]
        if best is not None:
            [to_beat] = archive.first_objective(front[:1])
            least_gain = archive.error(archive.front_metrics[0])[best]
            if self.seeks != "front":
                years = min(years, 4 * int(archive.years[rows].max(initial=0)))
                least_gain = max(least_gain, _LEAST_GAIN_PER_YEAR * years * abs(to_beat))
            rows = rows[archive.first_objective(rows) < to_beat - least_gain]
        places = max(min(_DESIGN_YEARS_PER_SECOND_LOOK, self._stage_work) // max(years, 1), 3)
        if self.second_looks == _SECOND_LOOKS or not len(rows):
            return False
        excess = np.max([archive.excess(bound, rows) for bound in archive.held_bounds], axis=0)
        rows = rows[spread_by_safety(excess, places)]
        self.second_looks += 1
        archive.evaluate(rows, self._fresh(years), "Deciding close calls")
        self.judge()
        return True

    def _fresh(self, years: int) -> range:
        return range(self.first_fresh, self.first_fresh + years)


def floors(archive: Archive) -> Floats:
    """Return, for each metric of the front, the value below which designs count as equal."""
    found = np.full(len(archive.front_metrics), -math.inf)
    for place, metric in enumerate(archive.front_metrics):
        if METRICS[metric].is_loss and archive.sampler.is_random:
            limits = [
                own.value for own in archive.held_bounds if own.metric == metric and own.is_upper
            ]
            scale = min([USUAL_LIMIT_H * archive.loss_per_hour[metric], *limits])
            found[place] = scale * archive.study.reliability.precision / 4
    return found


def is_staged(archive: Archive) -> bool:
    """Whether the study leaves the size of a chronological random sample to the search."""
    reliability = archive.study.reliability
    is_open = reliability.years is None and reliability.method == "chronological"
    return archive.sampler.is_random and is_open


def search_sample(archive: Archive, is_exhaustive: bool) -> range:
    """Return the sample years that every design gets: more, if a genetic search steers by them."""
    years, weather_years = archive.study.reliability.years, archive.sampler.weather_years
    if not archive.sampler.is_random:
        return range(min(years or weather_years, weather_years))
    stage = 0 if is_exhaustive and is_staged(archive) else 1
    return range(years or whole_records(archive, _STAGE_YEARS[stage]))


def whole_records(archive: Archive, years: float) -> int:
    """Round a number of sample years up, so that every weather year comes equally often."""
    return math.ceil(years / archive.sampler.weather_years) * archive.sampler.weather_years


def sure_z(years: Ints | int) -> Any:
    """Return the standard errors by which a design must lose: more, if it has few years."""
    return 2.5 + 12 / years


def close_calls(archive: Archive, best: int | None) -> Ints:
    """Return the designs too close to a limit to call that would beat the best, best first."""
    first = archive.first_objective()
    to_beat = np.inf if best is None else first[best]
    rows = np.flatnonzero(archive.is_doubtful & (first < to_beat))
    return rows[np.argsort(first[rows], kind="stable")]


def spread_by_safety(excess: Floats, count: int) -> Ints:
    """Return the places of so many close calls, given how far past a limit each lies, best first.

    The best may all lie too near the limit ever to be called. So the choice is spread over those
    that are safer than every better one.
    """
    ever_safer = np.flatnonzero(excess <= np.minimum.accumulate(excess))
    chosen = ever_safer[np.unique(np.linspace(0, len(ever_safer) - 1, count).round().astype(int))]
    return np.concatenate([chosen, np.setdiff1d(np.arange(len(excess)), chosen)])[:count]


def _years_for_precision(archive: Archive, rows: Ints) -> float:
    """Return the years that give the designs' objectives and limited figures their precision."""
    figures = [
        (metric, archive.value(metric, rows), archive.error(metric, rows))
        for metric in archive.study.search.objectives
    ]
    figures += [(bound.metric, *archive.limited(bound, rows)) for bound in archive.held_bounds]
    needed = 0.0
    for metric, value, error in figures:
        limits = [abs(bound.value) for bound in archive.held_bounds if bound.metric == metric]
        smallest = _SMALLEST_SCALE_H * archive.loss_per_hour.get(metric, 1e-3)
        scale = np.maximum(abs(value), max(limits, default=0) or smallest)
        shortfall = Z_95 * error / (archive.study.reliability.precision * scale)
        needed = max(needed, float(np.max(archive.years[rows] * shortfall**2, initial=0)))
    return needed


def _years_needed(archive: Archive, rows: Ints) -> float:
    """Return the years that give the precision, and that can prove each limit on lost load."""
    needed = _years_for_precision(archive, rows)
    for bound in archive.held_bounds:
        if not (bound.is_upper and bound.metric in archive.loss_per_hour):
            continue
        for_limit: float = _YEARS_TO_ACCEPT_NO_LOSS
        if bound.value > 0:
            one_outage = float(archive.one_outage(bound.metric, rows).max(initial=0))
            for_limit = _UNSEEN_OUTAGES * one_outage / bound.value / archive.sample_share(bound)
        needed = max(needed, for_limit)
    return min(needed, MAX_SAMPLE_YEARS)


def _is_in_doubt(archive: Archive, rows: Ints, looks: int) -> Bools:
    """Return whether each design's sample shows it neither to meet all limits nor to break one.

    A limit with cases is met only if every case shows it. The cases need no correction: a
    design that breaks the limit in one case passes no more often than that one case would.

    Args:
        archive: The search's archive.
        rows: All designs that have had fresh years.
        looks: How many samples a design may get.
    """
    is_near, is_unsure, is_broken = np.zeros((3, len(rows)), bool)
    for bound in archive.held_bounds:
        value, error = archive.limited(bound, rows)
        is_near |= abs(value - bound.value) < 3 * error
    # Bonferroni's correction: each look at each design near a limit could pass it by chance.
    chances = max(int(is_near.sum()), 1) * looks
    z = ndtri(1 - _SIGNIFICANCE / chances)
    for bound in archive.held_bounds:
        is_unsure |= bound.excess(_at_worst(archive, bound, rows, z)) > 0
        low, high = archive.limited_interval(bound, rows)
        if bound.allows_no_loss:
            low = archive.limited(bound, rows)[0]
        is_broken |= bound.excess(low if bound.is_upper else high) > 0
    return is_unsure & ~is_broken


def _at_worst(archive: Archive, bound: Bound, rows: Ints, z: float) -> Floats:
    low, high = archive.limited_interval(bound, rows, z)
    if not bound.is_upper:
        return low
    # Where no sample that is allowed can prove the limit, seeing no loss must do.
    has_most_years = archive.years[rows] >= archive.study.reliability.max_years
    is_all_there_is = (bound.value == 0) | has_most_years
    is_unseen = archive.limited(bound, rows)[0] == 0
    return np.where(is_all_there_is & is_unseen, 0, high)
