"""A study's site: the load and the other series of any sample year, measured or drawn."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from sizing.arrays import HOURS_PER_YEAR, MONTH_OF_DAY, Floats, Ints
from sizing.components.equipment import Equipment
from sizing.components.pv import Pv
from sizing.errors import InputError
from sizing.inputs import sunlight
from sizing.inputs.measured import Measured
from sizing.inputs.read_once import read_once
from sizing.inputs.request import Request
from sizing.inputs.site_warnings import site_warnings
from sizing.inputs.time_step import TimeStep, at_step, choose_step
from sizing.inputs.turbines import curve_repairs, with_curves
from sizing.models import wind_power
from sizing.models.customers import class_load_kw
from sizing.models.load import degree_hour_heat_kw, hourly_load_kw
from sizing.models.solar import USUAL_AIR_C
from sizing.schema.load import Demand
from sizing.study.checks import needs_air, needs_temperature
from sizing.study.study import Study, require_study
from sizing.study.validation import with_values
from sizing.synthesis.drawn_years import DrawnYears
from sizing.synthesis.sun import DrawnArray, drawn_array_of
from sizing.weather import LOAD_FACTOR, PEAK_FACTOR, Weather, resample, steps_per_year

if TYPE_CHECKING:  # Only synthetic wind needs it.
    from sizing.synthesis.wind import WindClimate


@dataclass(frozen=True)
class Site:
    """The series of a study. Sample year s has weather year s modulo their number, and own draws.

    Methods take the numbers of sample years, and return arrays shaped [sample year, step].

    Attributes:
        study: The study, with its power curves looked up and its time step settled.
        measured: What was read from files and values.
        climate: The statistics from which wind is drawn, unless a record is used as it is.
        drawn_array: The panels and the statistics of their sun, if it is drawn from monthly means.
        step: The study's time step, with the reason for it.
        own_drawn_arrays: The same as `drawn_array`, for each array that has panels of its own.
        drawn: The years that have been drawn. Sites that read the same files share them.
    """

    study: Study
    measured: Measured
    climate: "WindClimate | None"
    drawn_array: DrawnArray | None = None
    step: TimeStep | None = None
    own_drawn_arrays: dict[str, DrawnArray] = field(default_factory=dict)
    drawn: DrawnYears = field(default_factory=DrawnYears, kw_only=True)

    @property
    def year_labels(self) -> tuple[str, ...]:
        """The names of the weather years."""
        return self.measured.year_labels

    @property
    def is_random(self) -> bool:
        """Whether each sample year has series of its own."""
        study = self.study
        tables = (study.load, study.heat, study.wind, study.solar)
        return any(table.is_random for table in tables if table)

    @cached_property
    def record(self) -> Weather:
        """One sample year for each weather year."""
        return self._build(np.arange(len(self.year_labels)))

    def with_values(self, values: dict[str, Any]) -> "Site":
        """Return the site under other values of keys that do not bear on how its files are read."""
        return replace(self, study=with_values(self.study, values))

    def weather(self, sample_years: Ints, kernel_real: type | None = None) -> Weather:
        """Return all the series, scaled and at the study's step.

        Args:
            sample_years: The years' numbers.
            kernel_real: The kernel's precision, if the series are for it alone. Drawn ones then
                need be no finer, and wind or sun that no design uses is not drawn.
        """
        if self.is_random:
            return self._build(sample_years, kernel_real)
        used, rows = np.unique(sample_years % len(self.year_labels), return_inverse=True)
        return self.record.mapped(lambda series: series[used], sample_years, rows)

    def demands_kw(
        self, sample_years: Ints, steps: int, real: type = np.float64
    ) -> dict[str, Floats]:
        """Return what the plant must give for [load] and each class of customers, before growth."""
        load, found = self.study.load, {}
        if load.has_source:
            own_kw = self._demand_kw(load, self.measured.load_kw, sample_years)
            found["load"] = own_kw * load.scale
        for name, class_kw in self.classes_kw.items():
            found[name] = _rows(class_kw, sample_years)
        delivered = 1 - load.network_loss_fraction
        return {name: resample(kw / delivered, steps, real) for name, kw in found.items()}

    @cached_property
    def load_factors(self) -> dict[str, Floats]:
        """The entries by which each project year's plant scales the load, each shaped [year]."""
        by_table, parts_kw = self.study.demand_factors(), self.record.load_parts_kw
        if not parts_kw:
            return {LOAD_FACTOR: next(iter(by_table.values()))}
        found = {part: by_table[tables[0]] for part, tables in self._load_parts.items()}
        factors, series = np.array(list(found.values())).T, np.array([*parts_kw.values()])
        series = series.reshape(len(found), -1)
        found[LOAD_FACTOR] = factors @ series.mean(axis=1) / self.record.load_kw.mean()
        peaks_kw = np.array([(of_year @ series).max() for of_year in factors])
        return found | {PEAK_FACTOR: peaks_kw / self.record.load_kw.max()}

    @cached_property
    def _load_parts(self) -> dict[str, list[str]]:
        """Group the tables of demand that grow alike. Each group is named by its plants' entry."""
        alike: dict[bytes, list[str]] = {}
        for table, factors in self.study.demand_factors().items():
            alike.setdefault(factors.tobytes(), []).append(table)
        groups = list(alike.values()) if len(alike) > 1 else []
        return {f"load.part_{number}_factor": tables for number, tables in enumerate(groups)}

    @cached_property
    def classes_kw(self) -> dict[str, Floats]:
        """Each class of customers at its meters, shaped [weather year, hour], by its table."""
        seed, years = self.study.search.seed, range(len(self.year_labels))
        return {
            f"customers.{name}": np.array([class_load_kw(name, own, seed, year) for year in years])
            for name, own in self.study.customers.items()
            if own.kwh_per_year
        }

    def wind_m_s(self, sample_years: Ints) -> Floats:
        """Return the wind at the record's own height and step. It is 0 where no speed is known."""
        scale = self.study.wind.scale if self.study.wind else 1
        if self.climate:
            from sizing.synthesis.wind import draw_wind_m_s

            seed = self.study.search.seed
            draw = partial(draw_wind_m_s, self.climate, seed)
            return self.drawn.of(("wind", seed), draw, sample_years) * scale
        return _rows(self.measured.wind_m_s, sample_years) * scale

    def solar_kw_per_kwp(self, sample_years: Ints, array: str = "solar_kw_per_kwp") -> Floats:
        """Return the output of the panels of [solar], or of an array that has panels of its own.

        It is scaled, and at the record's own step.
        """
        scale = self.study.solar.scale if self.study.solar else 1
        if self.drawn_array is None:
            return _rows(self.measured.series.get(array), sample_years) * scale
        air_c = np.full((1, 1), USUAL_AIR_C)
        if self.measured.temperature_c is not None:
            air_c = self.measured.temperature_c
        panels = self.own_drawn_arrays.get(array, self.drawn_array)
        hourly_c = resample(air_c, HOURS_PER_YEAR)
        seed = self.study.search.seed
        draw = partial(panels.kw_per_kwp, seed, air_c=hourly_c)
        return self.drawn.of((array, seed), draw, sample_years) * scale

    def arrays_kw_per_kwp(self, sample_years: Ints, usual: Floats) -> dict[str, Floats]:
        """Return the output of each array whose output is not the `usual` one of [solar]."""
        found = {}
        for name, array in self.study.arrays().items():
            if array.own_panels():
                found[name] = self.solar_kw_per_kwp(sample_years, name)
            if array.dc_ac_ratio:
                found[name] = np.minimum(found.get(name, usual), 1 / array.dc_ac_ratio)
        return found

    def hub_factor(self, name: str) -> float:
        """Return a turbine's hub speed over the speed of the record."""
        wind, hub_m = self.study.wind, self.study.turbine[name].hub_height_m
        assert wind is not None
        if hub_m is None:
            return 1.0
        return wind_power.shear_factor(wind, self.measured.wind_height_m or hub_m, hub_m)

    def air_density_kg_m3(self, sample_years: Ints) -> Floats | float:
        """Return the density that the turbines meet, at the step of `wind_m_s`."""
        air, measured = self.study.air, self.measured
        if air is None:
            return wind_power.STANDARD_DENSITY_KG_M3
        wind_steps = HOURS_PER_YEAR
        if measured.wind_m_s is not None and not self.climate:
            wind_steps = measured.wind_m_s.shape[1]

        def known(constant: float | None, series: Floats | None, usual: float) -> Floats | float:
            if constant is not None:
                return constant
            return usual if series is None else resample(_rows(series, sample_years), wind_steps)

        standard_c, standard_hpa = wind_power.standard_atmosphere(air.altitude_m or 0)
        # A temperature may have been read for the battery or the heat alone.
        air_c = measured.temperature_c if air.from_weather or air.states_temperature else None
        return wind_power.air_density_kg_m3(
            known(air.temperature_c, air_c, standard_c),
            known(air.pressure_hpa, measured.pressure_hpa, standard_hpa),
            known(air.relative_humidity, measured.relative_humidity, 0.0),
        )

    def _build(self, sample_years: Ints, kernel_real: type | None = None) -> Weather:
        study, measured, real = self.study, self.measured, kernel_real or np.float64
        steps = steps_per_year(study.dispatch.step_minutes)
        # What is not drawn repeats with the record.
        of_record = sample_years % len(self.year_labels)
        if len(self.year_labels) == 1:
            of_record = of_record[:1]

        def years_of(table: Any, is_used: bool = True) -> Ints:
            is_drawn = table and table.is_random and (is_used or not kernel_real)
            return sample_years if is_drawn else of_record

        def in_each_year(values: Floats) -> Floats:
            own, shape = resample(values, steps, real), (len(sample_years), steps)
            return own if own.shape == shape else np.broadcast_to(own, shape)

        turbines = [f"turbine.{name}" for name in study.turbine]
        of_wind = years_of(study.wind, bool(study.storms) or not self._are_absent(turbines))
        of_sun = years_of(study.solar, not self._are_absent(study.arrays()))
        # Power first, then the mean: the curve is far from linear.
        series = {f"turbine.{name}": self._turbine_kw(name, of_wind) for name in study.turbine}
        series["wind_m_s"] = self.wind_m_s(of_wind)
        series["solar_kw_per_kwp"] = self.solar_kw_per_kwp(of_sun)
        series |= self.arrays_kw_per_kwp(of_sun, series["solar_kw_per_kwp"])
        if measured.temperature_c is not None:
            series["temperature_c"] = _rows(measured.temperature_c, of_record)
        if study.heat:
            series["heat_kw"] = self._heat_kw(years_of(study.heat)) * study.heat.scale
        if measured.weekdays is not None and study.at("grid.tells_days_apart"):
            series["weekday"] = _rows(measured.weekdays.astype(float), of_record)
        for name, table in study.resources().items():
            series[name] = _rows(table.by_year(measured.series.get(name)), of_record)
        demands_kw = self.demands_kw(years_of(study.load), steps, real)
        return Weather(
            sample_years=sample_years,
            rows=np.arange(len(sample_years)),
            load_kw=in_each_year(reduce(np.add, demands_kw.values())),
            series={name: in_each_year(values) for name, values in series.items()},
            load_parts_kw={
                part: in_each_year(reduce(np.add, (demands_kw[table] for table in tables)))
                for part, tables in self._load_parts.items()
            },
        )

    def _are_absent(self, names: Collection[str]) -> bool:
        """Whether the study has these components, but no design has any, as in a base case."""
        study = self.study
        sizes = [f"{name}.{study.at(name).size_keys[0].key}" for name in names]
        return bool(sizes) and not any(map(study.largest, sizes))

    def _turbine_kw(self, name: str, sample_years: Ints) -> Floats:
        study, turbine = self.study, self.study.turbine[name]
        assert study.wind is not None
        if study.wind.is_output:
            output = _rows(self.measured.wind_kw_per_kw, sample_years) * study.wind.scale
            return output * turbine.unit_kw * (1 - turbine.loss_fraction)

        def power_kw(years: Ints) -> Floats:
            hub_m_s = self.wind_m_s(years) * self.hub_factor(name)
            return wind_power.turbine_power_kw(turbine, hub_m_s, self.air_density_kg_m3(years))

        if not self.climate:
            return power_kw(sample_years)
        keys = turbine.model_dump(exclude={*Equipment.model_fields, "count"})
        source = repr([keys, study.wind, study.air, study.search.seed])
        return self.drawn.of(source, power_kw, sample_years)

    def _heat_kw(self, sample_years: Ints) -> Floats:
        heat, air_c = self.study.heat, self.measured.temperature_c
        assert heat is not None
        if heat.yearly_kwh and air_c is not None:
            return _rows(degree_hour_heat_kw(heat, air_c), sample_years)
        return self._demand_kw(heat, self.measured.heat_kw, sample_years)

    def _demand_kw(self, demand: Demand, measured_kw: Floats | None, sample_years: Ints) -> Floats:
        if measured_kw is not None:
            return _rows(measured_kw, sample_years)
        seed = self.study.search.seed
        keys = tuple(value for name, value in demand if demand.role_of(name) == "series")

        def draw(years: Ints) -> Floats:
            return np.array([hourly_load_kw(demand, seed, int(year)) for year in years])

        if not demand.is_random:
            return _rows(draw(sample_years[:1]), sample_years)
        return self.drawn.of((type(demand), keys, seed), draw, sample_years)


def build_site(study: Study) -> Site:
    """Read a study's files, and look up its turbines.

    Raises:
        InputError: If a file cannot be read, or does not fit the study.
    """
    require_study(study)
    try:
        return _build_site(study)
    except InputError as error:
        raise error.prefixed(f"{study.file}: " if study.file else "") from None


def _build_site(study: Study) -> Site:
    study, curve_hashes = with_curves(study)
    measured = _read_series(study)
    step = choose_step(study, measured.load_kw)
    study = at_step(study, step)
    states_shear = study.given("wind.shear_exponent", "wind.roughness_m")
    if measured.shear_exponent is not None and not states_shear:
        study = with_values(study, {"wind.shear_exponent": measured.shear_exponent})
    warnings = [*measured.warnings, *step.warnings]
    drawn_array, own_drawn_arrays, descriptions = None, {}, measured.descriptions
    if study.solar and study.solar.is_random:
        request = Request("solar", study.solar)
        drawn_array = drawn_array_of(study, measured, request)
        warnings += request.warnings
        for name, array in _with_own_panels(study).items():
            request, keys = Request(name, study.solar), sunlight.as_for_array(study.solar, array)
            own_drawn_arrays[name] = drawn_array.with_panels(keys, array.tracking, request)
            warnings += sunlight.array_warnings(request, array)
        panels = sunlight.describe_mounting(drawn_array.mounting)
        descriptions = descriptions | {"solar": f"drawn from twelve monthly means{panels}"}
    warnings += site_warnings(study, measured)
    measured = replace(
        measured,
        wind_height_m=measured.wind_height_m or study.at("wind.height_m"),
        descriptions=descriptions,
        repairs=(*measured.repairs, *curve_repairs(study)),
        warnings=tuple(warnings),
        sha256=measured.sha256 | curve_hashes,
    )
    if (study.at("wind.roughness_m") or 0) >= (measured.wind_height_m or np.inf):
        text = "wind.roughness_m is not below the height of the record. Give both in metres"
        raise InputError(text, code="roughness-above-mast", path="wind.roughness_m")

    climate = _wind_climate(study, measured)
    others = [series for name, series in measured.series.items() if name != "wind_m_s"]
    if climate and all(len(series) == 1 for series in others):
        measured = replace(measured, year_labels=("synthetic",))
    site = Site(study, measured, climate, drawn_array, step, own_drawn_arrays)
    if not site.record.load_kw.any(axis=1).all():
        text = "load is 0 all year, so there is nothing to size. Check its values and its column"
        raise InputError(text, code="no-load", path="load")
    return site


def _read_series(study: Study) -> Measured:
    """Read the study's files. A temperature that [air] states takes the place of theirs."""
    air = study.air
    names_temperature = bool(air and air.given("temperature_column", "temperature_unit"))
    is_for_panels = names_temperature and bool(study.solar and study.solar.is_random)
    measured = read_once(
        study.folder,
        load=study.load,
        heat=study.heat,
        wind=study.wind,
        solar=study.solar,
        air=air,
        place=study.site,
        resources=study.resources(),
        needs_temperature=needs_temperature(study) or is_for_panels,
        surroundings=sunlight.Surroundings(
            air, needs_air(study), study.converter_inverts_pv, _with_own_panels(study)
        ),
    )
    if air and air.monthly_temperature_c:
        daily_c = np.take(air.monthly_temperature_c, MONTH_OF_DAY)
        return measured.with_series(temperature_c=daily_c[None, :])
    uses_temperature = needs_temperature(study) or study.at("solar.is_random")
    if air and air.temperature_c is not None and uses_temperature:
        return measured.with_series(temperature_c=np.full((1, 1), air.temperature_c))
    return measured


def _with_own_panels(study: Study) -> dict[str, Pv]:
    return {name: array for name, array in study.arrays().items() if array.own_panels()}


def _wind_climate(study: Study, measured: Measured) -> "WindClimate | None":
    if not (study.wind and study.wind.is_random):
        return None
    from sizing.synthesis.wind import climate_from_keys, fit_climate

    if measured.wind_m_s is None:
        return climate_from_keys(study.wind)
    return fit_climate(measured.wind_m_s)


def _rows(series: Floats | None, sample_years: Ints) -> Floats:
    if series is None:
        return np.zeros((len(sample_years), 1))
    return series[sample_years % len(series)]
