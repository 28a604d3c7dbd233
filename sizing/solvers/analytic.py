"""Turn designs and sample years into expected totals, by the analytic methods."""

import numpy as np

from sizing.arrays import Designs, Ints, Totals
from sizing.models import fleet
from sizing.models.adequacy.plant import AnalyticPlant, AnalyticYear
from sizing.models.adequacy.tables import WindBands, weibull_bands
from sizing.models.lead_acid.tables import ambient_c
from sizing.site import Site
from sizing.synthesis.wind import GREATEST_SHAPE, fit_weibull


def analytic_totals(site: Site, designs: Designs, sample_years: Ints) -> Totals:
    """Return expected totals shaped [design, sample year]. Each weather is worked out once."""
    weathers = sample_years if site.is_random else sample_years % len(site.year_labels)
    distinct, columns = np.unique(weathers, return_inverse=True)
    each_design = [
        fleet.select(designs, slice(row, row + 1)) for row in range(fleet.design_count(designs))
    ]
    years = (analytic_year(site, int(sample_year)) for sample_year in distinct)
    found = [
        [AnalyticPlant(site.study, design, year).totals() for design in each_design]
        for year in years
    ]
    return {
        name: np.array([[totals[name] for totals in year] for year in found]).T[:, columns]
        for name in found[0][0]
    }


def analytic_year(site: Site, sample_year: int) -> AnalyticYear:
    """Return a sample year's series, and the bands of a Weibull fit to its wind."""
    study, chosen = site.study, np.array([sample_year])
    weather = site.weather(chosen)
    turbine_kw = [weather[f"turbine.{name}"][0] for name in study.turbine]
    bands = WindBands(np.ones(1), np.array([kw.mean() for kw in turbine_kw]).reshape(-1, 1))
    # A steady wind has one state, at its own power.
    if (
        study.turbine
        and (weibull := fit_weibull(site.wind_m_s(chosen)))[0] < GREATEST_SHAPE * 0.999
    ):
        turbines = [(turbine, site.hub_factor(name)) for name, turbine in study.turbine.items()]
        bands = weibull_bands(
            turbines,
            weibull,
            study.reliability.wind_bands,
            float(np.mean(site.air_density_kg_m3(chosen))),
        )
    cell = next((store.cell for store in study.stores().values()), None)
    return AnalyticYear(
        np.ascontiguousarray(weather.load_kw[0], float),
        turbine_kw,
        weather.series.get("pv", weather["solar_kw_per_kwp"])[0],
        study.grid.is_open(weather)[0] if study.grid else np.ones(weather.steps),
        ambient_c(cell, weather)[0] if cell else 0.0,
        bands,
        farms={},
    )
