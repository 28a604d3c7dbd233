"""Filling gaps, by one rule for each length."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from sizing.arrays import DAYS_PER_YEAR, Floats, Ints
from sizing.errors import InputError
from sizing.inputs.records.sense import runs
from sizing.inputs.records.years import Years
from sizing.inputs.request import Request, counted

SHORT_GAP_H = 3
LONG_GAP_H = 24
MOST_MISSING = 0.1


def filled(name: str, years: Years, values: Floats, request: Request, is_air: bool = False) -> Floats:
    """Return [year, step] values without gaps. The end of the last year joins the start of the first.

    Up to 3 hours, a straight line. Up to 24, the same hours of the nearest day. Longer, and only if
    the user opts in, the same dates of the nearest year, or else the weeks on either side.
    """
    laid = years.take(values)
    if not np.isnan(laid).any():
        return laid
    if np.isnan(laid).all():
        raise InputError(f"{name} has no readings in the years that are used. Check the file")
    per_day = laid.shape[1] // DAYS_PER_YEAR
    # Start at a reading, so that no gap runs over the end.
    origin = int(np.argmax(~np.isnan(laid)))
    known = np.roll(laid.ravel(), -origin)
    if request.table == "solar" and not is_air:
        _darken(name, known, origin, per_day, request)
    starts, lengths = runs(np.isnan(known))
    if len(starts):
        _report(name, years, (starts + origin) % known.size, lengths * 24 / per_day, request)
    result = known.copy()
    is_ever_known = np.zeros(per_day, bool)
    is_ever_known[np.flatnonzero(~np.isnan(known)) % per_day] = True
    for start, length in zip(starts, lengths, strict=True):
        if length * 24 > SHORT_GAP_H * per_day:
            gap = np.arange(start, start + length)
            _copy_into(result, known, gap[is_ever_known[gap % per_day]], per_day)
    is_open = np.isnan(result)
    places = np.flatnonzero(~is_open)
    result[is_open] = np.interp(np.flatnonzero(is_open), [*places, result.size], [*result[places], result[0]])
    return np.roll(result, origin).reshape(laid.shape)


def _darken(name: str, known: Floats, origin: int, per_day: int, request: Request) -> None:
    """Set to zero the nights that an inverter's log leaves out: gaps over midnight, from dusk to dawn."""
    starts, lengths = runs(np.isnan(known))
    edges = np.maximum(known[starts - 1], known[(starts + lengths) % known.size])
    holds_midnight = -(starts + origin) % per_day <= lengths
    is_night = holds_midnight & (lengths < per_day * 20 / 24) & (edges <= 0.15 * np.nanmax(known))
    for start, length in zip(starts[is_night], lengths[is_night], strict=True):
        known[start : start + length] = 0
    if is_night.any():
        request.repairs.append(f"{name}: {counted(int(is_night.sum()), 'night')} without readings taken as dark")


def _copy_into(result: Floats, known: Floats, gap: Ints, per_day: int) -> None:
    for days in _shifts_days(len(gap) / per_day, known.size // per_day):
        result[gap] = known[(gap + days * per_day) % known.size]
        if not len(gap := gap[np.isnan(result[gap])]):
            return


def _shifts_days(gap_days: float, all_days: int) -> Iterator[int]:
    """Yield how far to look for readings to copy, the best first."""
    shifts = [range(1, all_days)]
    if gap_days * 24 > LONG_GAP_H:
        half_gap = int(np.ceil(gap_days / 14)) * 7
        shifts = [range(DAYS_PER_YEAR, all_days, DAYS_PER_YEAR), range(half_gap, all_days, 7), *shifts]
    for days in (days for shift in shifts for days in shift):
        yield from (-days, days)


def _report(name: str, years: Years, starts: Ints, hours: Floats, request: Request) -> None:
    share, longest = hours.sum() / (len(years.numbers) * DAYS_PER_YEAR * 24), int(hours.argmax())
    found = f"{hours[longest]:,.4g} h from {_moment(years, int(starts[longest]))}"
    is_long = hours[longest] > LONG_GAP_H or share > MOST_MISSING
    if is_long and not request.keys.fill_long_gaps:
        raise InputError(
            f"{name} lacks {share:.1%} of its {'years' if len(years.numbers) > 1 else 'year'}, and the longest "
            f"gap is {found}. Gaps are filled up to {LONG_GAP_H} h and {MOST_MISSING:.0%} in all. Supply the "
            f"readings, or set {request.key('fill_long_gaps')} = true to copy them from other days"
        )
    request.repairs.append(
        f"{name}: {counted(len(hours), 'gap')} filled, {hours.sum():,.5g} h in all; the longest is {found}"
    )
    if is_long:
        request.warnings.append(f"{name}: {share:.1%} is filled in from other days, and may miss a season")


def _moment(years: Years, place: int) -> str:
    row, step = divmod(place, years.steps.shape[1])
    moment = dt.datetime(2001, 1, 1) + dt.timedelta(days=step * DAYS_PER_YEAR / years.steps.shape[1], seconds=1)
    year = f" {years.numbers[row]}" if years.is_dated and len(years.numbers) > 1 else ""
    return f"{moment.day} {moment:%B}{year} {moment:%H:%M}"
