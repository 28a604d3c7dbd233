"""The study's measured series, cleaned and laid on the site's calendar."""

import hashlib
import io
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from sizing.arrays import Floats
from sizing.inputs.text import find_files, read_text
from sizing.schema.load import Load
from sizing.schema.place import Air, Place, Solar
from sizing.schema.series import Series
from sizing.schema.wind import Wind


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


def read_measured(
    folder: Path,
    *,
    load: Load,
    wind: Wind | None,
    solar: Solar | None,
    air: Air | None,
    place: Place,
    needs_temperature: bool = False,
) -> Measured:
    """Read plain CSV files of one hourly year."""
    sha256: dict[str, str] = {}

    def read(series: Series | None, usual: str) -> Floats | None:
        if series is None or not series.is_measured:
            return None
        if series.file is None:
            return np.asarray(series.values, float)[None]
        import pandas as pd

        text = read_text(path := find_files(folder, series.file)[0])
        sha256[str(series.file)] = hashlib.sha256(path.read_bytes()).hexdigest()
        table = pd.read_csv(io.StringIO(text), skiprows=len(text.strip().split("\n")) - 8761)
        column = series.column or (usual if usual in table else table.columns[-1])
        factor = 1e-3 if series.unit == "W/kWp" or column == "GHI (W/m2)" else 1
        return table[column].to_numpy(float)[None] * factor

    return Measured(
        load_kw=read(load, "Load"),
        wind_m_s=read(wind, "Wind speed at 10 m (m/s)"),
        wind_height_m=(wind.height_m or 10) if wind and wind.is_measured else None,
        solar_kw_per_kwp=read(solar, "GHI (W/m2)"),
        sha256=sha256,
    )
