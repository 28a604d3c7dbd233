"""The study's measured series, cleaned and laid on the site's calendar."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from sizing.arrays import Floats
from sizing.errors import InputError
from sizing.inputs import sunlight, units
from sizing.inputs.asks import air_asks, read_table, wind_height_m
from sizing.inputs.records import gaps
from sizing.inputs.records.local_time import site_offset_minutes
from sizing.inputs.records.pairing import pair_years
from sizing.inputs.records.record import Record
from sizing.inputs.records.years import Years, lay_on_years, needed_leap_day
from sizing.inputs.request import Request, counted, quoted
from sizing.inputs.tables.source import Shelf
from sizing.schema.load import Load
from sizing.schema.place import Air, Place, Solar
from sizing.schema.wind import Wind

_AIR_FIELDS = {
    units.TEMPERATURE: "temperature_c",
    units.PRESSURE: "pressure_hpa",
    units.HUMIDITY: "relative_humidity",
}
_MAIN_FIELDS = {"load": "load_kw", "wind": "wind_m_s", "solar": "solar_kw_per_kwp"}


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
    """Read each table that has a file or values. One InputError holds the faults of them all."""
    tables = {"load": load, "wind": wind, "solar": solar}
    requests = {name: Request(name, keys) for name, keys in tables.items() if keys and keys.is_measured}
    shelf, faults, warnings = Shelf(folder), list[str](), list[str]()
    wanted_air = air_asks(air, needs_temperature)
    records: dict[str, Record] = {}
    height_m = None
    for table, request in requests.items():
        with _gathering(table, faults):
            records[table] = read_table(shelf, request, place, wanted_air)
            if table == "wind" and wind:
                height_m = _required_height_m(records[table], wind, request)
    air_from = {} if faults else _air_tables(records, air, needs_temperature, faults)
    if not records and not faults:
        return Measured()
    offset_minutes = site_offset_minutes(place, list(records.values()), warnings) if not faults else None
    kept_days = {day for record in records.values() if (day := needed_leap_day(record, offset_minutes))}
    years: dict[str, Years] = {}
    arrays: dict[str, tuple[str, Floats]] = {}
    descriptions = {}
    for table, record in records.items():
        request, values, detail = requests[table], record.values, ""
        with _gathering(table, faults):
            laid = years[table] = lay_on_years(record, offset_minutes, kept_days, request)
            if table == "solar" and solar and not faults:
                where = sunlight.coordinates(place, [record, *records.values()])
                values, detail = sunlight.output_of(record, solar, where, offset_minutes, request)
            main = gaps.filled(record.name, laid, values, request, dark_at_night=table == "solar")
            arrays[_MAIN_FIELDS[table]] = table, main
            if table == "solar":
                sunlight.doubt_noon(record.name, main, request)
            for quantity in (quantity for quantity, origin in air_from.items() if origin == table):
                name = f"the {quantity.label} of {record.name}"
                arrays[_AIR_FIELDS[quantity]] = table, gaps.filled(name, laid, record.series[quantity], request)
            descriptions[table] = _describe(
                record, laid, f" at {height_m:g} m" if table == "wind" and height_m else detail
            )
    if faults:
        raise InputError(*faults)
    labels, rows = pair_years(years, warnings)
    paired = {name: values[rows[table]] for name, (table, values) in arrays.items()}
    return Measured(
        year_labels=labels,
        load_kw=paired.get("load_kw"),
        wind_m_s=paired.get("wind_m_s"),
        wind_height_m=height_m,
        solar_kw_per_kwp=paired.get("solar_kw_per_kwp"),
        temperature_c=paired.get("temperature_c"),
        pressure_hpa=paired.get("pressure_hpa"),
        relative_humidity=paired.get("relative_humidity"),
        descriptions=descriptions,
        repairs=tuple(f"{r.table}: {note}" for r in requests.values() for note in dict.fromkeys(r.repairs)),
        warnings=(*warnings, *(f"{r.table}: {note}" for r in requests.values() for note in dict.fromkeys(r.warnings))),
        sha256=shelf.sha256,
    )


@contextmanager
def _gathering(table: str, faults: list[str]) -> Iterator[None]:
    """Keep a table's faults, each led by a key, and go on to the next table."""
    try:
        yield
    except InputError as error:
        faults += [fault if fault.startswith(f"{table}.") else f"{table}.file: {fault}" for fault in error.faults]


def _required_height_m(record: Record, wind: Wind, request: Request) -> float:
    if (height_m := wind_height_m(record, wind.height_m, request)) is None:
        raise InputError(f"wind.height_m is missing: {record.name} does not say how high it was measured. Add it")
    return height_m


def _air_tables(
    records: dict[str, Record], air: Air | None, needs_temperature: bool, faults: list[str]
) -> dict[units.Quantity, str]:
    """Return the table that supplies each quantity of the air."""
    found = {}
    if air and air.from_weather:
        series = records["wind"].series if "wind" in records else {}
        found = {q: "wind" for q, name in _AIR_FIELDS.items() if q in series and getattr(air, name) is None}
        if not found:
            faults.append(
                "air.from_weather: the wind has no file with a temperature, pressure or humidity that [air] "
                "leaves open. Name the column, as with air.temperature_column, or remove the key"
            )
    if needs_temperature and not (air and air.temperature_c is not None):
        holders = [t for t in ("wind", "solar") if t in records and units.TEMPERATURE in records[t].series]
        if holders:
            found[units.TEMPERATURE] = holders[0]
        else:
            faults.append(
                "air.temperature_c is missing: the study needs the air's temperature, and no wind or solar "
                "file has one. Add it, or name the file's column with air.temperature_column"
            )
    return found


def _describe(record: Record, years: Years, detail: str) -> str:
    first, last = years.numbers[0], years.numbers[-1]
    span = counted(len(years.numbers), "typical year" if record.calendar == "typical" else "year")
    if years.is_dated:
        span = str(first) if first == last else f"{first} to {last}"
    source = record.name
    if record.format_name != "values":
        source += f" ({record.format_name}), column {quoted(record.main.column)}"
    return f"{source} in {record.main.unit.label}{detail}, every {record.step_minutes} min, {span}"
