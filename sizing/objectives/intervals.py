"""Confidence intervals, also for losses of load so rare that a sample holds few or none."""

import numpy as np

from sizing.arrays import HOURS_PER_YEAR, Floats
from sizing.models.fleet import failure_rates
from sizing.schema.study import Study

Z_95 = 1.959964
_ASSUMED_OUTAGE_H = 24


def outage_length_h(study: Study) -> float:
    """Return the length to assume for an outage that no sample has shown: the longest mean repair, or a day."""
    repairs_h = [1 / rates.repair for rates in failure_rates(study).values()]
    return min(max(repairs_h, default=_ASSUMED_OUTAGE_H), HOURS_PER_YEAR)


def loss_per_hour(mean_load_kw: float, outage_h: float) -> dict[str, float]:
    """Return what an hour of blackout a year adds to each metric of lost load."""
    return {
        "lole_h_per_year": 1,
        "lolp": 1 / HOURS_PER_YEAR,
        "lolf_per_year": 1 / outage_h,
        "eens_kwh_per_year": mean_load_kw,
        "unserved_fraction": 1 / HOURS_PER_YEAR,
        "longest_outage_h": 1,
        "worst_year_lole_h_per_year": 1,
    }


def loss_interval(mean: Floats, error: Floats, z: float, one_outage: Floats) -> tuple[Floats, Floats]:
    """Return a gamma interval for a sum of rare events. `one_outage` is what one more would add to the mean.

    A sample with few losses understates its own error too, so mean ± z × error would be too hopeful
    just when it matters. The upper end therefore allows for one outage more than was seen. With
    none seen, that gives the Poisson bound: 3.7 outages in the sample, for z = 1.96.
    """
    return _gamma_quantile(mean, error, -z), _gamma_quantile(mean + one_outage, np.hypot(error, one_outage), z)


def _gamma_quantile(mean: Floats, deviation: Floats, z: float) -> Floats:
    """Wilson and Hilferty's approximation: the cube root of a gamma variable is nearly normal."""
    spread = deviation / (3 * np.where(mean > 0, mean, np.inf))
    return mean * np.maximum(1 - spread**2 + z * spread, 0) ** 3
