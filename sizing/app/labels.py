"""The form's words. A key's label and unit follow from its name, unless a table here is plainer."""

from sizing.components.base import KINDS
from sizing.schema.metrics import MONEY

# A key's name ends with its unit. The longest ending that fits is taken.
_UNITS = {
    "kw": "kW",
    "kwh": "kWh",
    "per_kw_month": f"{MONEY}/kW/month",
    "h": "h",
    "life_hours": "h",
    "owned_hours": "h",
    "s": "s",
    "minutes": "min",
    "days": "days",
    "years": "years",
    "m": "m",
    "m2": "m²",
    "m3_s": "m³/s",
    "kwh_per_year": "kWh/year",
    "l_per_year": "L/year",
    "m_s": "m/s",
    "deg": "degrees",
    "c": "°C",
    "hpa": "hPa",
    "hz": "Hz",
    "hz_per_s": "Hz/s",
    "v": "V",
    "a": "A",
    "ah": "Ah",
    "ohm": "Ω",
    "pu": "per unit",
    "v_per_k": "V/K",
    "k_per_w": "K/W",
    "wh_per_k": "Wh/K",
    "per_c": "%/°C",
    "per_h": "per h",
    "per_year": "%/year",
    "h_per_year": "h/year",
    "l_per_h": "L/h",
    "gal_per_h": "gal/h",
    "l_per_kwh": "L/kWh",
    "l_per_kw_hour": "L/kW/h",
    "kwh_per_l": "kWh/L",
    "kg_per_l": "kg/L",
    "kg_per_kwh": "kg/kWh",
    "kwh_per_m2_day": "kWh/m²/day",
    "kw_per_diesel_kw": "kW/kW",
    "kw_per_battery_kwh": "kW/kWh",
    "fraction": "%",
}
_PRICE_WORDS = {"cost", "price", "tariff"}
_PRICE_UNITS = {"kw": "kW", "kwh": "kWh", "l": "L", "hour": "h"}
_SHARES = (
    *("soc", "of_hours", "efficiency", "probability", "chance", "share", "humidity", "albedo"),
    *("table_load", "noise", "swing", "droop", "slip", "precision", "alternatives_within", "_rate"),
)
_RATES = ("discount_rate", "loan_rate")
SUMS = ("grant_amount", "grant_per_connection", "monthly_fee", "connection_fee")
_WORDS = {
    "om": "O&M",
    "co2": "CO₂",
    "soc": "state of charge",
    "mttf": "time to failure",
    "mttr": "time to repair",
    "min": "minimum",
    "max": "maximum",
    "rocof": "RoCoF",
    "emf": "EMF",
    "dscr": "DSCR",
    "0c": "0 °C",
}
# By a key's name, or by its table and its name.
_LABELS = {
    "name": "Name of the study",
    "prices": "Price list",
    "currency_per_usd": "Price of a US dollar",
    "site": "The place",
    "solar": "Sun",
    "turbine": "Wind turbines",
    "fuel": "Other fuel",
    "hydro.turbine": "Kind of turbine",
    "pv": "Solar array",
    "diesel": "Gensets",
    "economics": "Fuel and money",
    "finance": "Grants, loan, tariff and tax",
    "phase": "Later phases",
    "storage": "Storage need",
    "compact": "Compact wind profiles",
    "min": "At least",
    "max": "At most",
    "low_factor": "Lowest, as a multiple",
    "high_factor": "Highest, as a multiple",
    "sd": "Standard deviation",
    "count": "How many in all",
    "capacity_kw": "Size in all",
    "capacity_kwh": "Size in all",
    "owned_count": "Standing today",
    "owned_kw": "Standing today",
    "owned_kwh": "Standing today",
    "owned_age_years": "Age of what stands",
    "owned_hours": "Hours run so far",
    "owned_cycles": "Cycles made so far",
    "rated_kw": "Rating of each",
    "rated_m_s": "Rated wind speed",
    "capital_cost_per_kw": "Price",
    "capital_cost_per_kwh": "Price",
    "om_cost_per_kw_hour": "Running O&M",
    "life_hours": "Life in running hours",
    "life_cycles": "Life in cycles",
    "project_years": "Project life",
    "fuel_price_per_gal": "Fuel price by the gallon",
    "fuel_table_l_per_h": "Fuel table in litres",
    "fuel_table_per_h": "Fuel table in its own unit",
    "monthly_m3_s": "Mean flow in each month",
    "residual_m3_s": "Residual flow",
    "dc_ac_ratio": "DC to AC ratio",
    "kwh_per_unit": "Energy in a unit, in kWh",
    "co2_kg_per_unit": "CO₂ from a unit, in kg",
    "fuel_table_gal_per_h": "Fuel table in gallons",
    "fuel_l_per_kwh": "Fuel for the output",
    "fuel_kwh_per_l": "Energy in fuel",
    "monthly_kwh": "Energy in each month",
    "monthly_mean_m_s": "Mean speed in each month",
    "monthly_kwh_per_m2_day": "Sunshine in each month",
    "mean_m_s": "Yearly mean",
    "peak_kw": "Peak load",
    "daily_kw": "A typical day",
    "daily_kwh": "Energy a day",
    "yearly_kwh": "Energy a year",
    "weekend_daily_kw": "A weekend day",
    "curve_m_s": "Curve: wind speeds",
    "curve_kw": "Curve: powers",
    "max_kw": "Highest power",
    "min_run_h": "Shortest run",
    "min_off_h": "Shortest rest",
    "load_step_kw": "Load step in kW",
    "max_wind_kw_per_diesel_kw": "Most wind for each kW of gensets",
    "max_wind_kw_per_battery_kwh": "Most wind for each kWh of storage",
    "yearly_factors": "Factor in each project year",
    "nominal_ah": "Nominal capacity",
    "nominal_v": "Nominal voltage",
    "nominal_hz": "Nominal frequency",
    "loan_years": "Term of the loan",
    "loan_fraction": "Share borrowed",
    "billed_fraction": "Share billed",
    "end_of_life_fraction": "Capacity at end of life",
    "min_fraction": "Minimum load",
    "max_years": "Maximum sample",
    "years": "Sample years",
    "screen_days": "Length of the screen",
    "reserve_minutes": "Reserve must last",
    "restart_minutes": "Time to restart",
    "above_m_s": "Wind above",
    "at": "Sizes",
    "blocks": "Planned outages",
    "periods": "Tariff periods",
    "critical_fraction": "Critical share",
    "connected_fraction": "Share connected",
    "running_sets_first": "Running gensets first",
    "min_sets_running": "Fewest gensets running",
    "grid.mttf_h": "Time between unplanned cuts",
    "grid.mttr_h": "Length of an unplanned cut",
    "grid.price_per_kwh": "Price of energy",
    "grid.capital_cost_per_kw": "Price of the grid connection",
    "phase.count": "How many more",
    "phase.capacity_kw": "Size added",
    "phase.capacity_kwh": "Size added",
    "sensitivity.grid": "Every combination",
    "sensitivity.values": "Inputs to vary",
    "load.shape": "Shape of the day",
    "wind.height_m": "Height of measurement",
    "turbine.model": "Turbine",
}
ROW_LABELS = {"blocks": "Outage", "periods": "Period"}
# By the key, and then by the value. Any other value is shown as the study file has it.
OPTION_LABELS = {
    "prices": {
        "mini-grid": "Mini-grid",
        "arctic-village": "Arctic village",
        "small-island": "Small island",
    },
    "holds": {
        "every-year": "In every year",
        "on-average": "On average",
        "in-worst-weather": "In the worst weather",
    },
    "shape": {
        "ieee-rts": "a large utility (IEEE test system)",
        "uniform": "random, uniform",
        "normal": "random, normal",
    },
}
UNSET = {
    "mttf_h": "Never fails",
    "hub_height_m": "The model's",
    "tilt_deg": "By the latitude",
    "hours": "All day",
    "days": "Every day",
    "months": "All year",
}
"""What it means to leave out a key that has no default."""
# The schema explains these keys with fractions, and the form takes per cent.
HELP = {
    "price_change_per_year": "The real yearly change of its prices. Below 0, they fall.",
    "discount_rate": "The real yearly rate, without inflation.",
    "fuel_escalation_per_year": "The real yearly rise of the fuel's price.",
    "load.growth_per_year": "Each project year has this much more load than the year before.",
    "heat.growth_per_year": "Each project year needs this much more heat than the year before.",
    "relative_humidity": "A constant humidity.",
    "temperature_coefficient_per_c": "The change in output for each degree in the cells.",
    "prices": "Indicative prices for all that you leave out, except fuel.",
    "air": "The air at the site. Without it, turbines meet a density of 1.225 kg/m³.",
    "limits": "What a design must keep, such as a limit on outages or on capital.",
    "pv": "A solar array. It fails as one unit.",
    "diesel.fuel": "The name that it has under “Other fuel”, if it does not burn diesel.",
    "grid.hours": "Such as 17:00-21:00. 22:00-06:00 passes midnight.",
    "grid.months": "Such as 6, 7, 8 or 11-2. January is 1.",
    "grid.periods": "Times with other prices. Where two overlap, the one lower down counts.",
    "grid.blocks": "Load shedding, and other cuts that are known ahead.",
    "grid.mttf_h": "On average. Write “never” if the grid has no unplanned cuts.",
    "grid.mttr_h": "On average.",
    "mttf_h": "Mean time to failure. Write “never” if it does not fail.",
}


def label_and_unit(table: str, key: str) -> tuple[str, str]:
    """Return words and a unit for a key within a table of the top level."""
    stem, unit = _stem_and_unit(key)
    words = " ".join(_WORDS.get(word, word) for word in stem.split("_"))
    plain = KINDS[key].label if key in KINDS else words[0].upper() + words[1:]
    label = _LABELS.get(f"{table}.{key}") or _LABELS.get(key, plain)
    return label, "" if unit == label.lower() else unit


def _stem_and_unit(key: str) -> tuple[str, str]:
    if _PRICE_WORDS & set(key.split("_")) and "change" not in key:
        stem, _, per = key.partition("_per_")
        divisors = [_PRICE_UNITS.get(word, word) for word in per.split("_") if word]
        return key if per == "start" else stem, "/".join([MONEY, *divisors])
    endings = [ending for ending in _UNITS if f"_{key}".endswith(f"_{ending}")]
    if endings:
        ending = max(endings, key=len)
        return key.removesuffix(f"_{ending}"), _UNITS[ending]
    if key in SUMS:
        return key, MONEY
    if key in _RATES:
        return key, _UNITS["per_year"]
    return key, _UNITS["fraction"] if key.endswith(_SHARES) else ""
