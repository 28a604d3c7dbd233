"""Failures and repairs, drawn ahead of the simulation. Time is counted in steps from New Year.

They are a function of the seed, the sample year, the equipment's name and the unit's number, so
all designs meet the same ones. There are two kinds:

- A unit that fails in calendar time is a two-state Markov process.
- Gensets that fail only while they run meet shocks. The first running genset has one stream of
  them, the second another, and so on. A shock fails a genset if that many are running, and brings
  its own repair time. This thinning is exact, and designs that run alike still fail alike.

A failure or a repair takes effect as the next step begins, which keeps the mean length of outages.
If it is less than a step from the one before or after, it keeps its own time within the step.
Storms change every rate for as long as they last.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sizing.arrays import HOURS_PER_YEAR, Bools, Floats, Ints
from sizing.models.draws import exponential, stream_key, subkey, uniform
from sizing.models.events import BACK, FAILURE, TICKS_PER_STEP, Events, joined
from sizing.models.fleet import Rates, failure_rates
from sizing.study.study import Study
from sizing.weather import Weather


class _Outages(NamedTuple):
    """Each is [stream, outage]. A stream is one unit in one sample year."""

    starts: Floats
    ends: Floats
    draws: Floats


class _Streams(NamedTuple):
    """All that the outages of one type of equipment depend on, but for storms.

    Attributes:
        key: That of the type's random numbers.
        rates: Per step.
        project_steps: Those of the whole project. No genset has been out for longer.
        failure_draws: The number of each sample year.
        conditions: The bytes of what is given, shaped [sample year, unit, 2].
    """

    key: np.uint64
    rates: Rates
    by_shocks: bool
    count_of_units: int
    steps: int
    project_steps: int
    failure_draws: tuple[int, ...]
    conditions: bytes

    @classmethod
    def of(cls, study: Study, name: str, weather: Weather, count: int) -> _Streams:
        conditions = np.full((len(weather.sample_years), count, 2), FREE, np.int8)
        if (given := (weather.outage_conditions or {}).get(name)) is not None:
            conditions[:, : given.shape[1]] = given[:, :count]
        return cls(
            key=stream_key(study.search.seed, name),
            rates=Rates(*(rate * study.dispatch.step_h for rate in failure_rates(study)[name])),
            by_shocks=study.at(f"{name}.fails_while") == "running",
            count_of_units=count,
            steps=weather.steps,
            project_steps=weather.steps * study.economics.project_years,
            failure_draws=tuple(weather.failure_draws.tolist()),
            conditions=conditions.tobytes(),
        )

    def failures(self) -> float:
        """Return about how many there are in calm weather."""
        return len(self.failure_draws) * self.count_of_units * self.steps * self.rates.failure


def draw_outages(study: Study, weather: Weather, counts: dict[str, int], first_step: int) -> Events:
    """Return the failures and repairs of each sample year of the weather.

    Args:
        study: The study.
        weather: The sample years.
        counts: How many units to draw, for all of the study's equipment in order.
        first_step: Where the lead-in before each year starts, as a step of 0 or less.
    """
    failing = failure_rates(study)
    spells = Spells(study, weather) if study.storms and failing else None
    found = []
    for index, (name, count) in enumerate(counts.items()):
        if name in failing and count:
            streams = _Streams.of(study, name, weather, count)
            is_kept = spells is None and streams.failures() <= _MOST_FAILURES_KEPT
            events = (_kept_events if is_kept else _events)(streams, spells, first_step)
            found.append(events._replace(equipment=np.full_like(events.step, index)))
    return joined(found)


def _events(streams: _Streams, spells: Spells | None, first_step: int) -> Events:
    process = _Process(streams, spells)
    outages = process.shocks(first_step) if streams.by_shocks else process.outages(first_step)
    return _as_events(outages, streams, first_step)


# Task after task of a search meets the same sample years.
_kept_events = lru_cache(maxsize=32)(_events)


def outage_chances(study: Study, weather: Weather, name: str, count: int) -> Floats:
    """Return the two independent chances that a unit is out, shaped [sample year, unit, 2].

    The first is that of an outage from before New Year, the second that of a failure in the year.
    `Weather.outage_conditions` can make each come true (HIT) or not (MISS).
    """
    spells = Spells(study, weather) if study.storms else None
    return _Process(_Streams.of(study, name, weather, count), spells).chances.reshape(-1, count, 2)


def events_per_year(study: Study, counts: dict[str, float]) -> float:
    """Return roughly how many failures and repairs a sample year holds."""
    failures_per_h = (
        counts[name] * max(rates.failure, rates.storm_failure)
        for name, rates in failure_rates(study).items()
    )
    return 2 * HOURS_PER_YEAR * sum(failures_per_h)


class _Process:
    """The streams of one type of equipment."""

    def __init__(self, streams: _Streams, spells: Spells | None) -> None:
        rates, count = streams.rates, streams.count_of_units
        self.by_shocks = streams.by_shocks
        self.steps, self.project_steps = streams.steps, streams.project_steps
        self.spells = spells
        self.years = np.repeat(np.arange(len(streams.failure_draws)), count)
        year_keys = subkey(streams.key, np.array(streams.failure_draws))
        self.keys = subkey(year_keys[:, None], np.arange(count)).reshape(-1, 1)
        self.failure = rates.failure, rates.storm_failure
        self.repair = rates.repair, rates.storm_repair
        # Before the year, and where there are no storms, the rates are steady.
        stormy = spells.storm_shares()[self.years, None] if spells else 0.0
        self.mean_up = 1 / (rates.failure + stormy * (rates.storm_failure - rates.failure))
        mean_repair_rate = rates.repair + stormy * (rates.storm_repair - rates.repair)
        self.mean_down = 1 / np.maximum(mean_repair_rate, 1e-12)
        self.chances = self._chances()
        self.conditions = np.frombuffer(streams.conditions, np.int8).reshape(-1, 2)

    def _chances(self) -> Floats:
        """Return those of `outage_chances`, shaped [stream, 2]."""
        if self.by_shocks:
            steps_before = np.minimum(REPAIRS_BEFORE_NEW_YEAR * self.mean_down, self.project_steps)
            before = -np.expm1(-steps_before / self.mean_up)
        elif self.spells:
            before = self.spells.down_shares(self.failure, self.repair)[self.years, None]
        else:
            before = self.mean_down / (self.mean_up + self.mean_down)
        within = -np.expm1(-self.steps / self.mean_up)
        return np.hstack([np.broadcast_to(chance, self.keys.shape) for chance in (before, within)])

    def _meet_conditions(self, hazards: Floats, which: int) -> None:
        """Move each stream's first exponential draw to the side of a chance that is given."""
        conditions, chances = self.conditions[:, which], self.chances[:, which]
        hits, misses = conditions == HIT, conditions == MISS
        hazards[hits, 0] = -np.log1p(chances[hits] * np.expm1(-hazards[hits, 0]))
        hazards[misses, 0] -= np.log1p(-chances[misses])

    def outages(self, first_step: int) -> _Outages:
        """Return the outages of units that fail in calendar time, from the long-run state."""
        given = self.conditions[:, :1]
        is_down = np.where(given == FREE, uniform(self.keys, 0) < self.chances[:, :1], given == HIT)
        ahead = self._alternate(is_down, self.steps, is_ahead=True)
        if not first_step:
            return ahead
        # The process looks the same backwards, so the past is drawn from the state at New Year.
        back = self._alternate(is_down, -first_step, is_ahead=False)
        ahead.starts[:, :1] = np.where(is_down, -back.ends[:, :1], ahead.starts[:, :1])
        back.ends[:, :1] = np.where(is_down, np.inf, back.ends[:, :1])
        back.starts[:, :1] = np.where(is_down, np.inf, back.starts[:, :1])
        past = _Outages(-back.ends[:, ::-1], -back.starts[:, ::-1], back.draws[:, ::-1])
        return _Outages(*(np.hstack(both) for both in zip(past, ahead, strict=True)))

    def shocks(self, first_step: int) -> _Outages:
        """Return the shocks, each with the end of the repair that it would call for."""
        parts = []
        for keys, span, spells, sign in (
            (subkey(self.keys, _BEFORE_NEW_YEAR), -first_step, None, -1),
            (self.keys, self.steps, self.spells, 1),
        ):
            counters = 3 * np.arange(self._enough(span, max(self.failure)))
            gaps = exponential(keys, counters + 1)
            self._meet_conditions(gaps, which=int(sign > 0))
            hazards = gaps.cumsum(axis=1)
            repairs = exponential(keys, counters + 2)
            if spells:
                years = self.years[:, None]
                starts = spells.next_change(years, np.zeros_like(hazards), hazards, self.failure)
                ends = spells.next_change(years, starts, repairs, self.repair)
            else:
                starts = sign * hazards * self.mean_up
                ends = starts + repairs * self.mean_down
            ends = np.where(starts > first_step, ends, -np.inf)  # No genset ran before the lead-in.
            parts.append((starts[:, ::sign], ends[:, ::sign], np.zeros_like(starts)))
        return _Outages(*(np.hstack(both) for both in zip(*parts, strict=True)))

    def _alternate(self, is_down: Bools, span: int, is_ahead: bool) -> _Outages:
        """Draw times up and down in turn, ahead or back from New Year, until past `span`."""
        keys = self.keys if is_ahead else subkey(self.keys, _BEFORE_NEW_YEAR)
        spells = self.spells if is_ahead else None
        counters = 3 * np.arange(self._enough(span, max(self.failure)))
        ups = exponential(keys, counters + 1)
        if is_ahead:
            self._meet_conditions(ups, which=1)
        ups[:, :1] *= ~is_down
        downs = exponential(keys, counters + 2)
        draws = uniform(keys, counters + 3)
        if spells is None:
            lengths = np.stack([ups * self.mean_up, downs * self.mean_down], axis=2)
            changes = lengths.reshape(len(keys), -1).cumsum(axis=1)
            return _Outages(changes[:, 0::2], changes[:, 1::2], draws)
        starts, ends = np.full((2, *ups.shape), np.inf)
        times: Floats = np.zeros(len(keys))
        for outage in range(len(counters)):
            failed = spells.next_change(self.years, times, ups[:, outage], self.failure)
            starts[:, outage] = times = np.where(ups[:, outage] > 0, failed, times)
            ends[:, outage] = times = spells.next_change(
                self.years, times, downs[:, outage], self.repair
            )
            if times.min() >= span:
                break
        return _Outages(starts, ends, draws)

    @staticmethod
    def _enough(span: int, failure_rate: float) -> int:
        """Return a number of failures that a stream passes less than once in 10⁹ times."""
        expected = span * failure_rate
        return math.ceil(expected + 6 * math.sqrt(expected) + 7)


def _as_events(outages: _Outages, streams: _Streams, first_step: int) -> Events:
    """Give a failure and a return to each outage that touches the lead-in or the year."""
    is_met = (outages.ends > first_step) & (outages.starts < streams.steps)
    stream, _ = np.nonzero(is_met)
    starts, ends = outages.starts[is_met], outages.ends[is_met]
    keeps_start, keeps_end = ends - starts < 1, ends - starts < 1
    if not streams.by_shocks:
        fails_again_soon = (starts[1:] - ends[:-1] < 1) & (stream[1:] == stream[:-1])
        keeps_start[1:] |= fails_again_soon
        keeps_end[:-1] |= fails_again_soon
    times = np.column_stack([starts, ends]).ravel()
    times = np.where(np.column_stack([keeps_start, keeps_end]).ravel(), times, np.ceil(times))
    ticks = np.rint(times.clip(first_step, streams.steps) * TICKS_PER_STEP).astype(np.int64)
    step, tick = np.divmod(ticks, TICKS_PER_STEP)
    year, unit = np.divmod(stream, streams.count_of_units)
    ticket = np.arange(len(year)) - np.searchsorted(year, year)
    return Events(
        step=step.astype(np.int32),
        tick=tick.astype(np.int32),
        owner=year.repeat(2),
        equipment=np.zeros(2 * len(year), int),
        kind=np.tile([FAILURE, BACK], len(year)),
        unit=unit.repeat(2),
        ticket=ticket.repeat(2),
        draw=outages.draws[is_met].repeat(2),
    )


class Spells:
    """The calm and stormy spells of some sample years, laid end to end on one line of time."""

    def __init__(self, study: Study, weather: Weather) -> None:
        self.steps = weather.steps
        self._ends = [_spell_ends(study, weather, index) for index in range(len(weather.rows))]
        shifted = [ends + index * self.steps for index, ends in enumerate(self._ends)]
        self._times = np.concatenate([[0.0], *shifted])
        self._is_storm = np.concatenate([np.arange(len(ends)) % 2 == 1 for ends in self._ends])
        self._hazards: dict[tuple[float, float], Floats] = {}

    def storm_shares(self) -> Floats:
        """Return the share of each year that is stormy."""
        stormy_steps = [np.diff(ends, prepend=0)[1::2].sum() for ends in self._ends]
        return np.array(stormy_steps) / self.steps

    def next_change(
        self, years: Ints, times: Floats, draws: Floats, rates: tuple[float, float]
    ) -> Floats:
        """Return when the hazard gathered since each time reaches its exponential draw.

        So equal rates in calm and storm give the very outages that no storms would.
        """
        if rates not in self._hazards:
            by_spell = np.diff(self._times) * np.where(self._is_storm, rates[1], rates[0])
            self._hazards[rates] = np.append(0, by_spell.cumsum())
        hazard, new_year = self._hazards[rates], years * self.steps
        reached = np.interp(new_year + times, self._times, hazard) + draws
        return np.interp(reached, hazard, self._times, right=np.inf) - new_year

    def down_shares(self, failure: tuple[float, float], repair: tuple[float, float]) -> Floats:
        """Return each year's chance of being down at New Year, were its storms to come again."""
        shares = []
        for ends in self._ends:
            in_storm = np.arange(len(ends)) % 2
            failing = np.take(failure, in_storm)
            changing = failing + np.take(repair, in_storm)
            gathered = changing * np.diff(ends, prepend=0)
            still_felt = np.exp(gathered.cumsum() - gathered.sum())
            down = np.sum(failing / changing * -np.expm1(-gathered) * still_felt)
            shares.append(down / -np.expm1(-gathered.sum()))
        return np.array(shares)


def _spell_ends(study: Study, weather: Weather, index: int) -> Floats:
    """Return the ends of calm and stormy spells in turn. The first calm may have no length."""
    storms, steps = study.storms, weather.steps
    assert storms is not None
    if storms.above_m_s is not None:
        is_storm = weather["wind_m_s"][weather.rows[index]] > storms.above_m_s
        return np.append(np.flatnonzero(np.diff(is_storm, prepend=False)), steps).astype(float)
    mean_steps = np.array([storms.mean_interval_h, storms.mean_duration_h]) / study.dispatch.step_h
    key = subkey(stream_key(study.search.seed, "storms"), weather.failure_draws[index])
    spells = np.arange(100 + math.ceil(4 * steps / mean_steps.sum()))
    lengths = exponential(key, spells + 1) * mean_steps[spells % 2]
    if uniform(key, 0) < mean_steps[1] / mean_steps.sum():
        lengths[0] = 0
    ends = lengths.cumsum()
    return np.append(ends[ends < steps], steps)


_BEFORE_NEW_YEAR = 2**40
"""The counter of the subkey that draws the time before the year."""
REPAIRS_BEFORE_NEW_YEAR = 5
"""A shock longer ago than so many mean repairs hardly bears on the year."""
_MOST_FAILURES_KEPT = 20_000

FREE, HIT, MISS = range(3)
"""What is given of one of a unit's two chances of an outage: see `outage_chances`."""
