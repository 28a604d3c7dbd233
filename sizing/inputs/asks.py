"""What each table of the study looks for in its file."""

from dataclasses import replace

from sizing.inputs import units
from sizing.inputs.records.record import Record, read_record
from sizing.inputs.request import Request
from sizing.inputs.sunlight import solar_asks
from sizing.inputs.tables.choose import Ask
from sizing.inputs.tables.source import Shelf
from sizing.schema.place import Air, Place, Solar


def air_asks(air: Air | None, needs_temperature: bool) -> list[Ask]:
    """Return the quantities of the air that are to come from a file."""
    air = air or Air()
    asks = []
    if air.temperature_c is None and (air.from_weather or needs_temperature):
        keys = {"column_key": "air.temperature_column", "unit_key": "air.temperature_unit"}
        asks.append(Ask((units.TEMPERATURE,), air.temperature_column, air.temperature_unit, None, **keys))
    if air.pressure_hpa is None and air.from_weather:
        keys = {"column_key": "air.pressure_column", "unit_key": "air.pressure_unit"}
        asks.append(Ask((units.PRESSURE,), air.pressure_column, air.pressure_unit, None, **keys))
    if air.relative_humidity is None and air.from_weather:
        keys = {"column_key": "air.humidity_column", "unit_key": "air.humidity_column"}
        asks.append(Ask((units.HUMIDITY,), air.humidity_column, None, None, **keys))
    return asks


def read_table(shelf: Shelf, request: Request, place: Place, air: list[Ask]) -> Record:
    """Read the record of [load], [wind] or [solar], with such of the air as belongs to it."""
    keys = request.keys
    if isinstance(keys, Solar):
        ask, beside = solar_asks(keys)
        for_study = [wanted for wanted in air if wanted.quantities == (units.TEMPERATURE,)]
        temperature = Ask(
            (units.TEMPERATURE,),
            keys.temperature_column,
            keys.temperature_unit,
            column_key="temperature_column",
            unit_key="temperature_unit",
        )
        if for_study and not keys.given("temperature_column", "temperature_unit"):
            # The column that [air] names may be in the wind file alone.
            beside = [replace(for_study[0], is_optional=True), *beside]
        else:
            beside = [replace(temperature, only_with="irradiance" if not for_study else None), *beside]
    elif request.table == "wind":
        ask, beside = Ask((units.WIND,), keys.column, keys.unit, getattr(keys, "height_m", None)), air
    else:
        ask, beside = Ask((units.LOAD,), keys.column, keys.unit), []
    return read_record(shelf, request, ask, beside, place.time_zone)


def wind_height_m(record: Record, given_m: float | None, request: Request) -> float | None:
    """Return the height that the file states, else the user's, else that usual for the format."""
    usual_m = record.facts.usual_wind_height_m
    if not record.height_m and given_m and usual_m and given_m != usual_m:
        request.warnings.append(
            f"{record.name}: {record.format_name} wind is usually at {usual_m:g} m, "
            f"but {request.key('height_m')} says {given_m:g} m"
        )
    return record.height_m or given_m or usual_m
