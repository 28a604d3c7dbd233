"""Show an analytic method's working: its capacity table, duration curves and energies."""

import numpy as np

from sizing.arrays import HOURS_PER_YEAR, Designs, Floats
from sizing.models.adequacy.plant import AnalyticPlant
from sizing.models.adequacy.tables import (
    CapacityStates,
    convolve,
    expected_shortfall,
    like_units,
    merged,
)
from sizing.models.converter_rating import duration_curve
from sizing.results.details import AdequacyWorking, CapacityTable, DurationCurve, SourceEnergy
from sizing.site import Site
from sizing.solvers.analytic import analytic_year

_MOST_ROWS = 200
_POINTS = 200


def adequacy_working(site: Site, design: Designs) -> AdequacyWorking:
    """Return the table, the curves and the energies of one design in the first sample year.

    The table holds turbines and gensets. The effective load is the load less the battery's
    exportable power, the sun and the grid connection. The equivalent load adds the capacity that is
    out, so at the installed capacity its curve reads the loss of load. That reading leaves out the
    outages of battery, array and grid connection, and any cap on renewables.
    """
    study = site.study
    plant = AnalyticPlant(study, design, analytic_year(site, 0))
    steps, totals = plant.steps, plant.totals()
    gensets = [like_units(own.number, own.rated_kw, own.availability) for own in plant.gensets]
    table = convolve([plant.farm, *gensets])
    shown = merged(*table, _MOST_ROWS)
    effective_kw = steps.load_kw - plant.battery.exportable_kw - steps.solar_kw - steps.grid_kw
    installed_kw = float(table.capacity_kw[-1])
    arrays = {name: np.array([total]) for name, total in totals.items()}
    sources = _renewable_sources(plant)
    for name, diesel in study.diesel.items():
        path = f"diesel.{name}"
        litres = 0.0 if diesel.fuel else diesel.fuel_burnt(path, design, arrays)[0]
        sources.append(_source(path, totals[f"{path}.kwh"], litres))
    if study.grid:
        sources.append(_source("grid", totals["imported_kwh"]))
    return AdequacyWorking(
        method=study.reliability.method,
        capacity_table=CapacityTable(
            capacity_kw=shown.capacity_kw[::-1].tolist(),
            probability=shown.probability[::-1].tolist(),
            cumulative=shown.probability.cumsum()[::-1].tolist(),
            states=len(table.probability),
            is_thinned=len(shown.probability) < len(table.probability),
        ),
        installed_kw=installed_kw,
        duration_curves={
            "load": _curve(*duration_curve(steps.load_kw, _POINTS)),
            "effective_load": _curve(*duration_curve(effective_kw, _POINTS)),
            "equivalent_load": _curve(*_equivalent_load_curve(effective_kw, table)),
        },
        units=sources,
        unserved_kwh=float(totals["unserved_kwh"]),
        not_stored_kwh=float(totals["dumped_kwh"]),
        throughput_kwh=float(totals["throughput_kwh"]) / 2,
    )


def _equivalent_load_curve(load_kw: Floats, table: CapacityStates) -> tuple[Floats, Floats]:
    """Return the hours in which load plus capacity out exceeds each power.

    Delavaripour 2015, equation 12.
    """
    installed_kw = table.capacity_kw[-1]
    powers_kw = np.union1d(
        np.linspace(load_kw.min(), load_kw.max() + installed_kw, _POINTS), [installed_kw]
    )[::-1]
    chances = [
        expected_shortfall(table, load_kw + (installed_kw - kw))[0].mean() for kw in powers_kw
    ]
    return np.array(chances) * HOURS_PER_YEAR, powers_kw


def _renewable_sources(plant: AnalyticPlant) -> list[SourceEnergy]:
    """Return the energy that each type can give, before any is dumped."""
    bands, study = plant.year.bands, plant.study
    mean_kw = {
        f"turbine.{name}": plant.units(f"turbine.{name}")[0] * kw
        for name, kw in zip(study.turbine, bands.turbine_kw @ bands.probability, strict=True)
    }
    if study.pv:
        mean_kw["pv"] = plant.steps.solar_kw.mean()
    return [
        _source(name, kw * plant.availability(name) * HOURS_PER_YEAR)
        for name, kw in mean_kw.items()
    ]


def _source(name: str, energy_kwh: float, litres: float = 0.0) -> SourceEnergy:
    return SourceEnergy(name=name, energy_kwh=float(energy_kwh), fuel_l=float(litres))


def _curve(hours: Floats, power_kw: Floats) -> DurationCurve:
    return DurationCurve(hours=hours.tolist(), kw=power_kw.tolist())
