"""The tables [site], [air] and [solar]."""

from sizing.schema.base import Fraction, Number, Positive, Section, Switch, key
from sizing.schema.series import Series


class Place(Section):
    """Where the system stands. What is left out comes from the weather file."""

    latitude_deg: Number | None = key(None, "North is positive.", ge=-90, le=90)
    longitude_deg: Number | None = key(None, "East is positive.", ge=-180, le=180)
    time_zone: str | None = key(None, 'Local time, such as "America/Anchorage" or "UTC-9".')


class Air(Section):
    """The air that the turbines meet. Without this table its density is 1.225 kg/m³."""

    altitude_m: Number | None = key(None, "Sets pressure and temperature where not given.", ge=-430, le=6000)
    temperature_c: Number | None = key(None, "A constant temperature.", ge=-70, le=60)
    pressure_hpa: Number | None = key(None, "A constant pressure at the site.", ge=450, le=1100)
    relative_humidity: Fraction | None = key(None, "A constant humidity, from 0 to 1.")
    from_weather: Switch = key(False, "Take what is not given here from the wind file, step by step.")


class Solar(Series):
    """The sun: output per kWp, or weather from which to work it out."""

    scale: Positive = key(1.0, "Multiplies the output.")
