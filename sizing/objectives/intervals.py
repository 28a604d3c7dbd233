"""Confidence intervals, also for losses of load so rare that a sample holds few or none."""

import numpy as np

from sizing.arrays import HOURS_PER_YEAR, Floats, Ints
from sizing.models.fleet import failure_rates
from sizing.schema.study import Study

Z_95 = 1.959964
_RULE_OF_THREE = 3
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


def unseen_loss(one_outage: float, years: Ints) -> Floats:
    """Return the 95 % upper bound on a loss that N sample years have not shown: 3 ÷ N outages a year."""
    return _RULE_OF_THREE * one_outage / np.maximum(years, 1)


def loss_interval(mean: Floats, error: Floats, z: Floats | float, unseen: Floats) -> tuple[Floats, Floats]:
    """Return a score interval for a sum of rare events, whose variance grows with its mean.

    The bounds μ solve (μ − mean)² = z² error² μ ÷ mean. A sample with few losses understates the
    error too, so the plain mean ± z × error would be too hopeful just when it matters.
    """
    reach = z**2 * np.square(error) / np.where(mean > 0, mean, np.inf)
    centre, half_width = mean + reach / 2, np.sqrt(reach * mean + np.square(reach) / 4)
    return np.maximum(centre - half_width, 0), np.maximum(centre + half_width, unseen)
