"""A turbine's power curve from the user's own file."""

import io
from pathlib import Path

from sizing.arrays import Floats
from sizing.inputs.text import read_text


def read_curve(path: Path) -> tuple[Floats, Floats]:
    """Return the speeds in m/s, rising, and the power at each in kW."""
    import pandas as pd

    table = pd.read_csv(io.StringIO(read_text(path))).iloc[:, :2].dropna().to_numpy(float)
    return table[:, 0], table[:, 1]
