"""Keep the years of wind, sun and load that have been drawn.

Stage after stage of a search meets the same sample years, and drawing a year of sunshine takes
longer than simulating several designs on it.
"""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from sizing.arrays import Floats, Ints

_MOST_BYTES = 260_000_000
"""Some 7,400 hourly series. The first are kept, since every later sample begins with them."""


class DrawnYears:
    """The drawn series of a site and of its variants. Threads may share it."""

    def __init__(self) -> None:
        self._by_source: dict[Hashable, dict[int, Floats]] = {}
        self._bytes = 0

    def __reduce__(self) -> tuple[Any, ...]:
        """A cluster's workers draw their own."""
        return type(self), ()

    def of(self, source: Hashable, draw: Callable[[Ints], Floats], sample_years: Ints) -> Floats:
        """Return a series shaped [sample year, step], drawing only the years that are new.

        Args:
            source: All that the series depends on, apart from the sample year.
            draw: Returns the series in some sample years.
            sample_years: The years' numbers.
        """
        kept, years = self._by_source.setdefault(source, {}), sample_years.tolist()
        drawn: dict[int, Floats] = {}
        if new := [year for year in years if year not in kept]:
            rows = draw(np.array(new)).astype(
                np.float32
            )  # Far finer than chance, in half the memory.
            drawn = dict(zip(new, rows, strict=True))
            if self._bytes + rows.nbytes <= _MOST_BYTES:
                self._bytes += rows.nbytes
                kept.update(drawn)
        return np.array([drawn[year] if year in drawn else kept[year] for year in years], float)
