"""What the plant meets in a set of sample years."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sizing.arrays import HOURS_PER_YEAR, Designs, Floats, Ints

LOAD_FACTOR, PEAK_FACTOR = "load.factor", "load.peak_factor"
"""A plant's entries for its project year's energy and peak, over those of `Weather.load_kw`."""


@dataclass(frozen=True)
class Weather:
    """The series by name. Each is shaped [row, step], at the study's step.

    | Name | Series |
    |---|---|
    | wind_m_s | The wind at the height of the record, or 0 |
    | solar_kw_per_kwp | The output of the panels that [solar] describes, or 0 |
    | temperature_c, heat_kw | The air and the demand for heat, if the study has them |
    | weekday | 0 for Monday, if the load has dates and the grid tells days apart |
    | turbine.NAME | The output of one such turbine, in kW |
    | pv, pv.NAME | The output per kWp of an array, if it differs from that of [solar] |
    | The name of a `Resource` table | That table's series |
    """

    sample_years: Ints
    rows: Ints
    """The row of each sample year. Several sample years may share a row."""
    load_kw: Floats
    series: dict[str, Floats]
    failure_years: Ints | None = None
    """The sample year whose failures and storms each one meets, if not its own."""
    outage_conditions: dict[str, Ints] | None = None
    """By equipment, what is given of its outages: see `models.outages.outage_chances`."""
    load_parts_kw: dict[str, Floats] = field(default_factory=dict)
    """Parts of the load that grow at different rates, by the plant's entry for their factor."""

    @property
    def load_terms_kw(self) -> dict[str, Floats]:
        """A project year's load is the sum of these, each times the plant's entry of its name."""
        return self.load_parts_kw or {LOAD_FACTOR: self.load_kw}

    def __getitem__(self, name: str) -> Floats:
        return self.series[name]

    def mapped(self, change: Callable[[Floats], Floats], years: Ints, rows: Ints) -> "Weather":
        """Return other sample years, whose load and series are these after one change."""
        series = {name: change(values) for name, values in self.series.items()}
        parts_kw = {name: change(values) for name, values in self.load_parts_kw.items()}
        return Weather(years, rows, change(self.load_kw), series, load_parts_kw=parts_kw)

    @property
    def failure_draws(self) -> Ints:
        """The number that fixes each sample year's failures and storms."""
        return self.sample_years if self.failure_years is None else self.failure_years

    @property
    def steps(self) -> int:
        return self.load_kw.shape[1]


def peak_load_kw(record: Weather, plants: Designs) -> Any:
    """Return the record's highest load, in the project year of each plant."""
    return float(record.load_kw.max()) * plants.get(PEAK_FACTOR, plants.get(LOAD_FACTOR, 1.0))


def spliced_year(record: Weather) -> Weather:
    """Return a year that takes its months from years spread over the record."""
    months = np.arange(record.steps) * 12 // record.steps
    rows, steps = months * len(record.load_kw) // 12, np.arange(record.steps)
    first = np.zeros(1, int)
    return record.mapped(lambda series: series[rows, steps][None], first, first)


def resample(series: Floats, steps: int, real: type = np.float64) -> Floats:
    """Average or repeat [year, step] onto another step, keeping the energy of every stretch."""
    given = series.shape[1]
    if given == steps:
        return np.asarray(series, real)
    if given % steps == 0:
        return series.reshape(len(series), steps, -1).mean(axis=2)
    if steps % given == 0:
        return np.repeat(np.asarray(series, real), steps // given, axis=1)
    edges, wanted = np.linspace(0, 1, given + 1), np.linspace(0, 1, steps + 1)
    running_sums = [np.interp(wanted, edges, np.append(0, year.cumsum())) for year in series]
    return np.diff(running_sums, axis=1) * steps / given


def steps_per_year(step_minutes: int) -> int:
    return HOURS_PER_YEAR * 60 // step_minutes


def is_one_row(series: Floats) -> bool:
    """Whether all years of a series are a view of one."""
    return bool(series.strides[0] == 0)
