"""The study's measured series, cleaned and laid on the site's calendar."""

from dataclasses import dataclass, field

from sizing.arrays import Floats


@dataclass(frozen=True)
class Measured:
    """Each array is [year, step]: 365 days from 1 January 00:00 local time, with no gaps.

    An array keeps its record's own step, so its length tells the step. It has either one row,
    which serves every year, or one row for each of `year_labels`. The study's `scale` keys are
    not yet applied.
    """

    year_labels: tuple[str, ...] = ("1",)
    load_kw: Floats | None = None
    wind_m_s: Floats | None = None
    wind_height_m: float | None = None
    solar_kw_per_kwp: Floats | None = None
    temperature_c: Floats | None = None
    pressure_hpa: Floats | None = None
    relative_humidity: Floats | None = None
    descriptions: dict[str, str] = field(default_factory=dict)
    """How each table's file was read, in one line, by table name."""
    repairs: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    sha256: dict[str, str] = field(default_factory=dict)
    """By file name, relative to the study."""
