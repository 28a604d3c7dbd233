"""Turn designs and sample years into physical totals, chronologically or analytically."""

import numpy as np

from sizing.arrays import HOURS_PER_YEAR, Bools, Designs, Ints, Totals
from sizing.dispatch.simulation import Simulation
from sizing.models.fleet import failure_rates
from sizing.models.rare_outages import rare_years, usual_years
from sizing.site import Site
from sizing.weather import Weather

_MOST_STEPS_OF_PEAK_IN_SINGLE = 200
"""A battery that holds the peak load for more steps than this needs double precision."""
EFFORT_OF_CHANGING_YEARS = 4
_ANALYTIC_EFFORT = 50
"""An analytic design-year takes about as long as this many chronological ones."""


def evaluate(
    site: Site, designs: Designs, sample_years: Ints, is_wanted: Bools | None = None
) -> Totals:
    """Return totals shaped [design, sample year], by the study's method.

    `is_wanted` has that shape too. The totals that it leaves out need not be worked out.
    """
    if site.study.reliability.method != "chronological":
        from sizing.solvers.analytic import analytic_totals  # It loads numba.

        return analytic_totals(site, designs, sample_years)
    weather = site.weather(sample_years, precision(site))
    return chronological_totals(site, designs, weather, is_wanted)


def chronological_totals(
    site: Site, designs: Designs, weather: Weather, is_wanted: Bools | None = None
) -> Totals:
    """Return totals shaped [design, sample year], with rare outages weighted by probability."""

    def totals(years: Weather) -> Totals:
        real = precision(site)
        return Simulation(site.study, designs, years, site.record, real, is_wanted).totals()

    usual, rare = totals(usual_years(site.study, weather)), rare_years(site.study, weather)
    return rare.mixed(usual, totals(rare.weather)) if rare else usual


def simulation(site: Site, designs: Designs, sample_years: Ints, real: type) -> Simulation:
    """Return the chronological simulation of the plants, in years without a rare outage."""
    weather = usual_years(site.study, site.weather(sample_years, real))
    return Simulation(site.study, designs, weather, site.record, real)


def is_random(site: Site) -> bool:
    """Whether two sample years of one weather year can differ."""
    study = site.study
    may_not_start = any(diesel.start_failure_probability for diesel in study.diesel.values())
    fails = bool(failure_rates(study)) or may_not_start
    return site.is_random or (study.reliability.method == "chronological" and fails)


def precision(site: Site) -> type:
    """Return single precision, which is twice as fast, where sampling error dwarfs its rounding."""
    study = site.study
    largest_kwh = sum(study.largest(f"{name}.capacity_kwh") for name in study.stores())
    step_of_peak_kwh = site.record.load_kw.max() * study.dispatch.step_h
    is_resolved = largest_kwh <= _MOST_STEPS_OF_PEAK_IN_SINGLE * step_of_peak_kwh
    return np.float32 if is_random(site) and is_resolved else np.float64


def effort_per_year(site: Site) -> float:
    """Return the work of one design in one sample year, in hourly chronological design-years."""
    is_analytic = site.study.reliability.method != "chronological"
    return site.record.steps / HOURS_PER_YEAR * (_ANALYTIC_EFFORT if is_analytic else 1)


def effort_per_sample_year(site: Site) -> float:
    """Return roughly the same, counting the types of genset and the project years that differ."""
    study = site.study
    plants = EFFORT_OF_CHANGING_YEARS if study.changes_over_years else 1
    return effort_per_year(site) * max(len(study.diesel), 1) * plants
