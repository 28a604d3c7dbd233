"""What the plant meets in a set of sample years."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sizing.arrays import HOURS_PER_YEAR, Floats, Ints


@dataclass(frozen=True)
class Weather:
    """Arrays are [row, step], at the study's step. Several sample years may share a row."""

    sample_years: Ints
    rows: Ints
    """The row of each sample year."""
    load_kw: Floats
    turbine_kw: dict[str, Floats]
    """The output of one turbine of each type."""
    solar_kw_per_kwp: Floats
    wind_m_s: Floats
    """At the height of the record."""
    temperature_c: Floats | None = None
    heat_kw: Floats | None = None
    """The demand for heat."""
    failure_years: Ints | None = None
    """The sample year whose failures and storms each one meets, if not its own."""
    outage_conditions: dict[str, Ints] | None = None
    """By equipment, what is given of its outages: see `models.outages.outage_chances`."""

    @property
    def failure_draws(self) -> Ints:
        """The number that fixes each sample year's failures and storms."""
        return self.sample_years if self.failure_years is None else self.failure_years

    @property
    def steps(self) -> int:
        return self.load_kw.shape[1]


def spliced_year(record: Weather) -> Weather:
    """Return a year that takes its months from years spread over the record."""
    months = np.arange(record.steps) * 12 // record.steps
    rows, steps = months * len(record.load_kw) // 12, np.arange(record.steps)

    def spliced(series: Any) -> Any:
        if isinstance(series, dict):
            return {name: spliced(values) for name, values in series.items()}
        is_series = isinstance(series, np.ndarray) and series.ndim == 2
        return series[rows, steps][None] if is_series else series

    first = np.zeros(1, int)
    series = {name: spliced(values) for name, values in vars(record).items()}
    return replace(replace(record, **series), sample_years=first, rows=first)


def resample(series: Floats, steps: int) -> Floats:
    """Average or repeat [year, step] onto another step, keeping the energy of every stretch."""
    given = series.shape[1]
    if given % steps == 0:
        return series.reshape(len(series), steps, -1).mean(axis=2)
    if steps % given == 0:
        return np.repeat(series, steps // given, axis=1)
    edges, wanted = np.linspace(0, 1, given + 1), np.linspace(0, 1, steps + 1)
    running_sums = [np.interp(wanted, edges, np.append(0, year.cumsum())) for year in series]
    return np.diff(running_sums, axis=1) * steps / given


def steps_per_year(step_minutes: int) -> int:
    return HOURS_PER_YEAR * 60 // step_minutes
