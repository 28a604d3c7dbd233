"""The form follows from the schema."""

import pytest
from pydantic import Field

from sizing.app.form import _FIRST, fields_of, form
from sizing.app.labels import label_and_unit
from sizing.schema.base import Section, key
from sizing.study.study import Study


def by_path(fields, prefix=""):
    found = {}
    for field in fields:
        path = prefix + field["key"]
        found[path] = field
        inner = field.get("entry", field).get("fields", [])
        found |= by_path(inner, f"{path}.*." if "entry" in field else f"{path}.")
    return found


FIELDS = by_path(form()["fields"])


def test_a_new_table_appears_with_labels_units_defaults_and_help():
    class Flywheel(Section):
        """A spinning store."""

        spin_up_minutes: float = key(4.0, "From rest.")

    class Wider(Study):
        flywheel: dict[str, Flywheel] = Field(default_factory=dict)

    field = by_path(fields_of(Wider.model_json_schema()))["flywheel.*.spin_up_minutes"]
    shown = [field[part] for part in ("kind", "label", "unit", "default", "help")]
    assert shown == ["number", "Spin up", "min", 4.0, "From rest."]


@pytest.mark.parametrize(
    ("path", "kind"),
    [
        ("diesel.*.count", "size"),
        ("battery.converter_kw", "size"),
        ("phase.*.turbine.*.count", "size"),
        ("battery.cell", "table"),
        ("grid.blocks", "rows"),
        ("load.monthly_kwh", "months"),
        ("load.daily_kw", "list"),
        ("grid.periods.*.hours", "hours"),
        ("grid.blocks.*.months", "season"),
        ("load.file", "text"),
        ("dispatch.strategy", "choices"),
        ("search.objectives", "choices"),
        ("economics.salvage", "choice"),
        ("turbine.*.model", "choice"),
        ("uncertainty.*.sd", "number"),
        ("sensitivity.values", "named"),
    ],
)
def test_each_shape_has_its_control(path, kind):
    assert FIELDS[path]["kind"] == kind


def test_every_value_has_help_and_can_be_told_from_the_rest_of_its_table():
    values = {path: f for path, f in FIELDS.items() if f["kind"] not in ("table", "named")}
    assert [path for path, field in values.items() if not field["help"]] == []
    labels = [(path.rpartition(".")[0], f["label"], f["unit"]) for path, f in values.items()]
    assert [label for label in labels if labels.count(label) > 1] == []


def test_the_keys_that_come_first_exist():
    paths = {path.replace(".*", "") for path in FIELDS}
    named = {f"{table}.{key}" for table, keys in _FIRST.items() for key in keys}
    assert named <= paths


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("om_cost_per_kw_year", "money/kW/year"),
        ("om_cost_per_kw_hour", "money/kW/h"),
        ("fuel_price_per_gal", "money/gal"),
        ("demand_charge_per_kw_month", "money/kW/month"),
        ("days", ""),
        ("fixed_capital_cost", "money"),
        ("price_change_per_year", "%/year"),
        ("maintenance_h_per_year", "h/year"),
        ("cut_in_m_s", "m/s"),
        ("charge_rate_per_h", "per h"),
        ("idle_fuel_l_per_kw_hour", "L/kW/h"),
        ("max_wind_kw_per_battery_kwh", "kW/kWh"),
        ("peak_hour", ""),
        ("share_of_hours", "%"),
        ("life_hours", "h"),
    ],
)
def test_a_unit_is_read_from_the_name(name, unit):
    assert label_and_unit("", name)[1] == unit


def test_a_key_with_several_forms_has_a_control_for_each():
    class Curve(Section):
        at: tuple[float, ...] = key(..., "Sizes.")

    class Wider(Study):
        price: float | Curve = key(1.0, "A price.")
        array: Curve | dict[str, Curve] | None = None

    fields = by_path(fields_of(Wider.model_json_schema()))
    assert [own["kind"] for own in fields["price"]["forms"]] == ["number", "table"]
    assert [own["kind"] for own in fields["array"]["forms"]] == ["table", "named"]


def test_every_share_is_in_per_cent():
    not_shares = {"shear_exponent", "autocorrelation", "niche_radius", "threshold"}
    not_shares |= {"power_coefficient"}
    bounded = {
        f["key"] for f in FIELDS.values() if 0 <= (f.get("max") or 2) <= 1 and not f["percent"]
    }
    assert bounded <= not_shares
