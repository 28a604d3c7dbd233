"""The weather's series as the kernel reads them: row after row, each behind its lead-in."""

import numpy as np

from sizing.arrays import Floats
from sizing.components.step import Run, Series
from sizing.lanes import Array, Value
from sizing.weather import Weather, is_one_row


class SeriesReader:
    """Lays out each series that a rule asks for.

    Args:
        weather: The sample years.
        record: The site's weather years, from which each sample year's lead-in comes.
        lead_in_steps: The length of the lead-in, which is at most a year.
    """

    def __init__(self, weather: Weather, record: Weather, lead_in_steps: int) -> None:
        self._weather, self._record = weather, record
        self._lead_in_steps = lead_in_steps

    def read(self, run: Run, series: Series, step: Value) -> Value:
        """Return a series' value in a step of each lane's year."""
        rows, steps = self._weather.load_kw.shape
        own = np.atleast_2d(series(self._weather))
        # If all years share it, as they do a tariff, one row is enough.
        if len(own) < rows or (rows > 1 and is_one_row(own)):
            own = np.broadcast_to(own[:1], (1, steps))
            return self._laid_out(run, own, own)[step + np.array(self._lead_in_steps)]
        own = np.broadcast_to(own, (rows, steps))
        return self._laid_out(run, self._year_before(series, own), own)[run.new_year + step]

    def _year_before(self, series: Series, own: Floats) -> Floats:
        """Return the weather year before each row's, or else the row itself."""
        weather, record = self._weather, self._record
        if not self._lead_in_steps or len(record.load_kw) == 1:
            return own
        sample_year_of_row = np.zeros(len(own), int)
        sample_year_of_row[weather.rows] = weather.sample_years
        previous = (sample_year_of_row - 1) % len(record.load_kw)
        return np.broadcast_to(series(record), record.load_kw.shape)[previous]

    def _laid_out(self, run: Run, before: Floats, own: Floats) -> Array:
        lead_in, (rows, steps) = self._lead_in_steps, own.shape
        values: Floats = np.empty((rows, lead_in + steps), run.program.real)
        values[:, :lead_in], values[:, lead_in:] = before[:, steps - lead_in :], own
        return run.table(values)
