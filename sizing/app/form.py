"""The form, made from the study's JSON Schema, so that a new table or key appears by itself.

A field is a dictionary. Its `kind` says which control the page draws:

    table     `fields`, the `first` of them ahead of the fold
    named     tables or values under names that the user gives, each an `entry`
    rows      a list of tables, each an `entry`
    either    one of several `forms`, such as a number or a table
    choice    one of `options`; `choices` is any number of them
    number, size, list, months    numbers from `min` to `max`, which may be `whole` or `percent`
    hours     a start and an end by the clock; `season` is some months, by their numbers
    text
    literal   any other value, written as JSON

The tables below say which keys are asked first. `labels` has the words.
"""

import re
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from typing import Any

from sizing.app import MAX_UPLOAD_MB, figures
from sizing.app.labels import HELP, OPTION_LABELS, ROW_LABELS, SUMS, UNSET, label_and_unit
from sizing.components.base import KINDS
from sizing.models.wind_power import CATALOGUE, CREDIT
from sizing.schema.base import NEEDED_PRICE
from sizing.schema.customers import CUSTOMER_KINDS
from sizing.schema.metrics import METRICS
from sizing.schema.series import Series
from sizing.study.assumptions import typical_values
from sizing.study.prices import price_lists
from sizing.study.study import Study

Schema = dict[str, Any]
Field = dict[str, Any]

_SCALARS = {"number", "integer", "string"}
_MONTHS = 12
_SHORT_TABLE = 4
_HUGE, _TINY = 1e9, 1e-9
"""Bounds such as these only keep the arithmetic finite, and are not shown."""

_OF_ANY_MACHINE = ("mttf_h", "mttr_h")
_FIRST_OF_ANY_COMPONENT = re.compile(r"(capital|om)_cost_per_\w+|life_years")
_FIRST = {
    "river": ("monthly_m3_s", "residual_m3_s"),
    "load": ("monthly_kwh", "shape", "peak_kw", "growth_per_year"),
    "customers": ("kind", "connected_fraction", "growth_per_year", "connection_cost"),
    "wind": ("monthly_mean_m_s", "mean_m_s", "height_m"),
    "solar": ("monthly_kwh_per_m2_day", "tilt_deg"),
    "heat": ("yearly_kwh", "boiler_efficiency"),
    "air": ("altitude_m", "from_weather"),
    "uncertainty": ("low_factor", "high_factor", "low", "likely", "high", "sd"),
    "turbine": (
        "model",
        "count",
        "owned_count",
        "capital_cost_per_kw",
        "om_cost_per_kw_year",
        "hub_height_m",
        *_OF_ANY_MACHINE,
    ),
    "diesel": (
        "count",
        "rated_kw",
        "capital_cost_per_kw",
        "om_cost_per_kw_hour",
        *_OF_ANY_MACHINE,
        "owned_count",
        "owned_hours",
        "life_hours",
    ),
    "grid": (
        "import_limit_kw",
        "owned_kw",
        "price_per_kwh",
        "demand_charge_per_kw_month",
        *_OF_ANY_MACHINE,
        "periods",
        "blocks",
    ),
    "phase": ("from_year",),
    "economics": ("currency", "fuel_price_per_l", "project_years", "discount_rate"),
    "finance": ("grant_fraction", "tariff_per_kwh", "loan_fraction", "loan_rate", "loan_years"),
    "dispatch": ("strategy", "load_reserve_fraction"),
    "stability": (
        "needs_grid_former",
        "load_step_fraction",
        "load_step_kw",
        "wind_drop_fraction",
        "solar_drop_fraction",
        "keep_secure",
    ),
    "reliability": ("method", "years"),
    "search": ("method", "alternatives"),
}
_FIRST_OF_A_TIME_WINDOW = ("hours", "days", "months")
_TYPED = {
    "shape",
    "peak_kw",
    "min_fraction",
    "daily_kw",
    "weekend_daily_kw",
    "day_noise",
    "hour_noise",
    "mean_m_s",
    "weibull_shape",
    "calm_fraction",
    "seasonal_histograms",
    "histogram_edges_m_s",
    "autocorrelation",
    "daily_swing",
    "peak_hour",
    "yearly_kwh",
    "base_temperature_c",
    "values",
}
_REPLACED_BY = {
    "peak_kw": "monthly_kwh",
    "monthly_factors": "monthly_kwh",
    "mean_m_s": "monthly_mean_m_s",
    "shape": "daily_kw",
    "growth_per_year": "yearly_factors",
}
"""Keys that a study refuses beside another key of their table."""

_CONTROLS = {"grid.hours": "hours", "grid.months": "season"}


@cache
def form() -> dict[str, Any]:
    """Return the study's fields, with what the library offers and the limit on uploads."""
    turbines = {
        name: asdict(turbine) | {"figure": figures.power_curve(turbine)}
        for name, turbine in CATALOGUE.items()
    }
    return {
        "fields": _study_fields(),
        "turbines": turbines,
        "turbines_credit": CREDIT,
        "customer_kinds": {name: asdict(kind) for name, kind in CUSTOMER_KINDS.items()},
        "max_upload_mb": MAX_UPLOAD_MB,
    }


def fields_of(schema: Schema) -> list[Field]:
    """Return a field for each key at the top level of a study's schema."""
    fields = _SchemaReader(schema["$defs"]).table(schema, "")["fields"]
    return [field | _role_of(field) for field in fields]


def fields_along(steps: Sequence[str]) -> list[Field]:
    """Return the field of each step on the way to a key, as far as the form has them."""
    found, field = [], {"fields": _study_fields()}
    for step in steps:
        if (inner := _field_within(field, step)) is None:
            break
        found.append(field := inner)
    return found


def is_in_per_cent(steps: Sequence[str]) -> bool:
    """Whether the form shows this key in per cent. The bounds of a limit follow its metric."""
    if steps[0] == "limits" and steps[-1] in ("min", "max") and steps[1] in METRICS:
        return bool(_metric_field(steps[1])["percent"])
    return bool(fields_along(steps) and fields_along(steps)[-1].get("percent"))


@cache
def _study_fields() -> list[Field]:
    return fields_of(Study.model_json_schema())


def _role_of(field: Field) -> Field:
    """Say whether a table of the top level is a series or a component, and which."""
    if kind := KINDS.get(field["key"]):
        size = kind.size_keys[0]
        return {"component": {"role": kind.role, "size": size.key, "unit": size.unit}}
    keys = {own["key"] for own in field.get("fields", [])}
    return {"is_series": keys >= Series.model_fields.keys()}


def _field_within(field: Any, name: str) -> Field | None:
    forms = field.get("forms", [field])
    for own in (own for table in forms for own in table.get("fields", [])):
        if own["key"] == name:
            return own
    for table in (table for table in forms if "entry" in table):
        label = dict(table.get("names", [])).get(name, name)
        if "." in name and len(path := fields_along(name.split("."))) > name.count("."):
            label = " › ".join(own["label"] for own in path)
        if table["kind"] == "rows" and name.isdigit():
            label = f"{table['entry']['label']} {int(name) + 1}"
        return table["entry"] | {"label": label}
    return None


class _SchemaReader:
    """Follows the schema's references. `top` is the table of the top level that is being read."""

    def __init__(self, definitions: dict[str, Schema]) -> None:
        self._definitions = definitions

    def table(self, schema: Schema, top: str) -> Field:
        properties, required = schema["properties"], schema.get("required", [])
        prices = [key for key, own in properties.items() if own.get(NEEDED_PRICE)]
        first = _first_keys(top, list(properties), [*required, *prices])
        fields = []
        for key in dict.fromkeys([*first, *properties]):
            label, unit = label_and_unit(top, key)
            field: Field = self._field(properties[key], top or key, key) | {
                "key": key,
                "label": label,
                "unit": unit,
                "percent": unit.startswith("%"),
                "first": key in first,
                "required": key in required,
                "source": _source_of(key),
                "replaced_by": _REPLACED_BY.get(key),
                "unset": "Needed" if key in prices else UNSET.get(key),
                "listed": any(key in own.prices.get(top, {}) for own in price_lists().values()),
                "typical": key in typical_values().get(top, {}),
            }
            field["help"] = HELP.get(f"{top}.{key}") or HELP.get(key, field["help"])
            field["kind"] = _CONTROLS.get(f"{top}.{key}", field["kind"])
            if field["kind"] == "rows":
                field["entry"]["label"] = ROW_LABELS.get(key, "Number")
            if labels := OPTION_LABELS.get(key):
                options = field.get("options", [])
                field["options"] = [(own, labels.get(own, text)) for own, text in options]
            fields.append(field)
        return {"kind": "table", "fields": fields}

    def _field(self, schema: Schema, top: str, key: str) -> Field:
        variants = self._variants(schema)
        described = schema.get("description") or variants[0].get("description", "")
        field = {
            "help": described.partition("\n\n")[0],
            "default": schema.get("default"),
            "optional": {"type": "null"} in schema.get("anyOf", []),
        }
        if any(part.get("title") == "size" for part in [schema, *schema.get("anyOf", [])]):
            auto = any("auto" in own.get("enum", [own.get("const")]) for own in variants)
            number = next(own for own in variants if own.get("type") in ("number", "integer"))
            return field | {"kind": "size", "auto": auto} | _bounds(number)
        if (top, key) == ("turbine", "model"):
            return field | _turbine_choice()
        return field | self._control(variants, top)

    def _variants(self, schema: Any) -> list[Schema]:
        """Return the forms that a value may take, apart from none."""
        if not isinstance(schema, dict):
            return [{}]
        if "$ref" in schema:
            return self._variants(self._definitions[schema["$ref"].rpartition("/")[2]])
        if not (parts := schema.get("anyOf") or schema.get("oneOf")):
            return [schema]
        return [own for part in parts if part != {"type": "null"} for own in self._variants(part)]

    def _control(self, variants: list[Schema], top: str) -> Field:
        schema, types = variants[0], [variant.get("type") for variant in variants]
        if "object" in types and len(types) > 1:
            plain = [variant for variant in variants if variant.get("type") != "object"]
            groups = [plain, *([variant] for variant in variants if variant not in plain)]
            return {"kind": "either", "forms": [self._control(own, top) for own in groups if own]}
        if "properties" in schema:
            return self.table(schema, top)
        if types == ["object"]:
            return self._named(schema, top)
        if "enum" in schema or "const" in schema:
            kind = "choices" if "array" in types else "choice"
            return {"kind": kind, "options": _options(schema.get("enum") or [schema["const"]])}
        if types == ["boolean"]:
            return {"kind": "choice", "options": [(True, "Yes"), (False, "No")]}
        if types[0] == "array":
            return self._list(schema, top)
        if types[0] == "string":
            return {"kind": "text"}
        if types[0] in _SCALARS:
            return {"kind": "list" if "array" in types else "number"} | _bounds(schema)
        return {"kind": "literal"}

    def _named(self, schema: Schema, top: str) -> Field:
        by_pattern = schema.get("patternProperties", {}).values()
        of_each = next(iter(by_pattern), schema.get("additionalProperties"))
        entry = {"kind": "list", "takes_text": True}
        if isinstance(of_each, dict):
            entry = self._field(of_each, top, "")
        names = _options(schema.get("propertyNames", {}).get("enum", []))
        metrics = {name: _metric_field(name) for name, _ in names if name in METRICS}
        return {"kind": "named", "entry": entry, "names": names, "metrics": metrics}

    def _list(self, schema: Schema, top: str) -> Field:
        of_each = schema.get("items") or next(iter(schema.get("prefixItems", [])), None)
        items = self._variants(of_each)
        types = {item.get("type") for item in items}
        if "properties" in items[0]:
            return {"kind": "rows", "entry": self._field(schema["items"], top, "")}
        if "enum" in items[0]:
            return {"kind": "choices", "options": _options(items[0]["enum"])}
        if not types <= _SCALARS:
            return {"kind": "literal"}
        count = schema.get("minItems") if schema.get("minItems") == schema.get("maxItems") else None
        kind = "months" if count == _MONTHS else "list"
        return {"kind": kind, "count": count, "takes_text": "string" in types} | _bounds(items[0])


def _bounds(schema: Schema) -> Field:
    low, high = schema.get("minimum", -_HUGE), schema.get("maximum", _HUGE)
    return {
        "min": None if low <= -_HUGE else 0 if low == _TINY else low,
        "max": None if high >= _HUGE else high,
        "positive": low == _TINY,
        "whole": schema.get("type") == "integer",
    }


def _metric_field(name: str) -> Field:
    """Return what the bounds of a limit take from its metric."""
    metric = METRICS[name]
    is_percent = metric.is_share or name == "equity_irr"
    unit = "%" if is_percent else metric.unit
    most = 1 if is_percent else None
    return {"unit": unit, "percent": is_percent, "max": most, "help": metric.meaning}


def _options(values: list[Any]) -> list[tuple[Any, str]]:
    return [
        (value, METRICS[value].label_with_term if value in METRICS else str(value))
        for value in values
    ]


def _turbine_choice() -> Field:
    options = [
        (name, f"{turbine.description}, {turbine.rated_kw:g} kW")
        for name, turbine in CATALOGUE.items()
    ]
    help_text = "From the catalogue. For another, give its curve under More settings."
    return {"kind": "choice", "options": options, "help": help_text}


def _first_keys(table: str, keys: list[str], required: list[str]) -> list[str]:
    """Return the keys to ask first, in order, of a table within this one of the top level."""
    wanted: Sequence[str | None] = _FIRST.get(table, ())
    if not wanted and table in KINDS:
        size = KINDS[table].size_keys[0]
        wanted = [size.key, size.owned_key, *filter(_FIRST_OF_ANY_COMPONENT.fullmatch, keys)]
    chosen = [key for key in wanted if key and key in keys]
    if set(_FIRST_OF_A_TIME_WINDOW) <= set(keys):
        chosen += _FIRST_OF_A_TIME_WINDOW
    if not chosen and (len(keys) <= _SHORT_TABLE or not required):
        chosen = keys[:_SHORT_TABLE]
    if not wanted and "file" in keys:
        chosen = [key for key in keys if key.startswith("monthly_")]
    return list(dict.fromkeys([*chosen, *required]))


def _source_of(key: str) -> str | None:
    """Return "file" or "typed" if a series' key goes with only that source."""
    if key in _TYPED or (key.startswith("monthly_") and key not in SUMS):
        return "typed"
    return "file" if key in Series.model_fields or key.endswith(("_column", "_unit")) else None
