"""Plant faults in the kernel, one at a time, and see that the reference simulator catches each.

    python benchmarks/planted_faults.py [WORD]

With a word, only the faults whose file or description holds it are planted. Each goes into a
temporary copy of the package, which is held against the plants of `tests/reference` until the first
disagreement. The exit code is 1 if a fault survives, or if its text is no longer in the source.
"""

# ruff: noqa: E501

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
KERNEL = Path("sizing/dispatch")
COMPARE = """
from reference.comparison import first_disagreement
from reference.random_plants import SEEDS
print(next(filter(None, map(first_disagreement, SEEDS[{first}::{every}])), ""))
"""
# Even seeds have least-cost dispatch, and odd seeds the fixed rules.
SEEDS_THAT_REACH = {"least_cost.py": (0, 2), "marginal_costs.py": (0, 2), "fixed_rules.py": (1, 2)}


class Fault(NamedTuple):
    """A text that stands once in its file, and the wrong text that takes its place."""

    description: str
    right: str
    wrong: str


# fmt: off
FAULTS = {
    "fixed_rules.py": [
        Fault("A backup battery saves fuel",
              '"battery-backup"), 0, step.offered_kw', '"battery-backup"), step.offered_kw, step.offered_kw'),
        Fault("The need ignores the grid", "step.offered_kw) - step.grid_limit_kw", "step.offered_kw)"),
        Fault("Base load follows the net load", "need_kw, step.load_kw)", "need_kw, step.net_kw)"),
        Fault("Backup gensets do not charge", '"cycle-charging", "battery-backup")', '"cycle-charging")'),
        Fault("Charging ignores the grid", " - grid_for_load_kw)", ")"),
        Fault("running_sets_first ignores the grid", "step.net_kw - step.grid_limit_kw)", "step.net_kw)"),
        Fault("The grid always charges", "if not grid.charges_battery:", "if False:"),
        Fault("The grid frees gensets that are off", "(step.running_kw > 0) &", "(step.running_kw >= 0) &"),
        Fault("The grid comes before the battery", "step.offered_kw) - step.diesel_kw", "0) - step.diesel_kw"),
        Fault("Every strategy fills the store", "StoreFilling(plant, cycles,", "StoreFilling(plant, True,"),
        Fault("The set point is 10 % low", "< set_point_kwh -", "< 0.9 * set_point_kwh -"),
        Fault("Gensets are held for a failed battery", " & (step.take_kw > 0)", ""),
        Fault("The choice ignores idle fuel", "genset.idle_l_per_h + genset.floor_kw", "genset.floor_kw"),
        Fault("The choice ignores the slopes", "return span_l / maximum(span_kw, TINY)", "return 0.25"),
    ],
    "least_cost.py": [
        Fault("Spare charge never relieves a genset", "self._top_up_kw - relief_kw", "self._top_up_kw"),
        Fault("Spare charge always relieves a genset", "spent < self._running_per_kwh", "spent < 9"),
        Fault("A cheap grid relieves no genset", "where(self._grid_price < self._running_per_kwh, imported_kw", "where(False, imported_kw"),
        Fault("Gensets start beside a cheap grid", "worthwhile_kw -= left_to_grid_kw", "pass"),
        Fault("The grid never spares low charge", "price < values.drawn", "price < values.spent"),
        Fault("The grid never spares high charge", "price < values.spent", "price < 0 * values.spent"),
        Fault("The grid frees gensets too seldom", "maximum(values.stored, self._running_per_kwh)", "values.stored"),
        Fault("The grid charges without leave", "most_kw = clamp(self.firm_need_kw(step, 0), 0, most_kw)", "pass"),
        Fault("charges_battery stops at the target", "step, -step.take_kw)", "step, -self._top_up_kw)"),
        Fault("Less is saved for a failure", "standby_kwh * SAVED_SHARE", "standby_kwh * 0.7"),
        Fault("No refill after a failure", "least_kwh = standby_kwh =", "least_kwh = 0; standby_kwh ="),
        Fault("The largest unit cannot fail", "left_kw = working_kw - largest_kw", "left_kw = working_kw"),
        Fault("The target ignores reserve_soc", "maximum(least_kwh, battery.store.charge_at_kwh(reserve_soc))", "least_kwh"),
        Fault("Topping up always pays", "pays_to_top_up, target_kwh, least_kwh", "pays_to_top_up, target_kwh, target_kwh"),
        Fault("The grid charges for cuts at any price", "self._is_charged_for_cuts, maximum(", "True, maximum("),
        Fault("A foreseen cut counts as a risk", 'where(self._is_charged_for_cuts, plant.units["grid"].out(), 0)', "0"),
        Fault("Held-back power has no cost", "where(rated_kw > 0, 0, step.held_back_kw)", "0"),
        Fault("The first hour holds in a surplus", "(step.net_kw > 0) & ", ""),
        Fault("An hour's price is halved", "count * prices.per_hour", "count * prices.per_hour / 2"),
        Fault("All types have one fuel price", "for genset, _ in mix}) == 1", "for genset, _ in mix}) > 0"),
        Fault("The price ignores the top loading", "most_kw = clamp(step.need_kw,", "_ = clamp(step.need_kw,"),
        Fault("Imports are free", "import_kw * self._grid_price", "0"),
        Fault("A start pays back in an hour", " / self._settings.payback_h", ""),
        Fault("Stops are free", "maximum(-started, 0) * prices.stop_per_hour", "0"),
        Fault("Unwanted heat has a value", "minimum(heat_kw, step.heat_kw)", "heat_kw"),
        Fault("The heater's heat has none", "units.size) * heater.efficiency", "units.size) * 0"),
        Fault("No genset starts for its heat", "where(pays, meets_heat_kw, 0)", "0"),
        Fault("Idle heat is forgotten", "(step.heat_kw - idle_heat_kw)", "step.heat_kw"),
        Fault("The first hour is a step too long", "step_minutes - 1", "step_minutes"),
        Fault("The target counts stranded sun", " - self._battery.stranded_kw", ""),
    ],
    "marginal_costs.py": [
        Fault("Dumped power counts as stored", "maximum(battery_kw, -take_kw) *", "battery_kw *"),
        Fault("All charge counts as a top-up", "battery_kw, -top_up_kw) *", "battery_kw, -take_kw) *"),
        Fault("All discharge counts as low", "battery_kw, above_target_kw) *", "battery_kw, 0) *"),
    ],
    "calendar.py": [
        Fault("The clock is a step late", "else step) + self.steps]", "else step) + self.steps - 1]"),
    ],
    "readiness.py": [
        Fault("Nothing is kept for grid failures", "self._calendar.rows(kept_kwh)", "self._calendar.rows(0 * kept_kwh)"),
        Fault("Planned cuts come as a surprise", "maximum(kept_kwh, self._planned_kwh.row(self._calendar.step_of_year()))", "kept_kwh"),
        Fault("The plan charges at any rate", "clamp(short_kw, -take_kw, give_kw)", "clamp(short_kw, -1e6, give_kw)"),
        Fault("Gensets fill as far as a cheap grid", "where(by_grid, needed_kwh, useful_kwh)", "useful_kwh"),
        Fault("Filling passes the top loading", "top_kw - step.diesel_kw", "step.running_kw - step.diesel_kw"),
    ],
    "grid_forming.py": [
        Fault("A converter forms for any amount", "converter_kw * RENEWABLE_KW_PER_CONVERTER_KW", "converter_kw * 99"),
        Fault("No genset starts to release power", "(missed_kw > tolerance_kw) | needs", "needs"),
        Fault("A converter runs with no former", "battery.stop_converter(step, is_stopped)", "pass"),
    ],
    "security.py": [
        Fault("A battery answers for ten minutes", "_ANSWER_H = 5 / 60", "_ANSWER_H = 10 / 60"),
        Fault("Curtailing leaves too little room", "_OUTPUT_PER_REJECTED_KW = 1.5", "_OUTPUT_PER_REJECTED_KW = 1.4"),
        Fault("An import gives no footroom", "step.grid_limit_kw + step.grid_kw", "step.grid_limit_kw"),
        Fault("The smallest genset trips", "rating_kw >= largest_kw", "rating_kw >= 0"),
    ],
    "year.py": [
        Fault("A larger design's unit cuts a step", " & is_installed", ""),
    ],
    "commitment.py": [
        Fault("A mix ignores its top loading", "if self.top_kw is not None:", "if False:"),
        Fault("Other types do not count as running", "total(mix, lambda genset: 1)", "0"),
        Fault("A mix may fall short", "needed <= filler.ready if", "needed <= filler.ready + 1 if"),
        Fault("A held filler may stop", "clamp(needed, filler.held,", "clamp(needed, 0,"),
        Fault("A held lone type may stop", "in_gensets(genset)), genset.held,", "in_gensets(genset)), 0,"),
        Fault("One more genset is never tried", "[fewer, minimum(fewer + 1, filler.ready)]", "[fewer]"),
        Fault("Large types run only if forced", "maximum(filled, forced)", "forced"),
        Fault("Large types run only if filled", "maximum(filled, forced)", "filled"),
        Fault("Large types ignore what would pay", "maximum(filled, floor(_in_full_gensets(left_kw, genset)))", "filled"),
        Fault("The last count is not written out", "genset.most_count() + 1)", "genset.most_count())"),
        Fault("The loop ends a count early", "tried.value < most", "tried.value + 1 < most"),
    ],
    "controller.py": [
        Fault("The reserve ignores the grid", " - step.grid_limit_kw + reserve_kw", " + reserve_kw"),
        Fault("Resting gensets are never called on", "genset.ready += woken", "pass"),
        Fault("An empty battery lets the last stop",
              "minimum(plant.battery.rated_kw, self._bridged_kw(step, plant.battery))", "plant.battery.rated_kw"),
        Fault("Overload is not shared out", "each_kw += overload *", "each_kw += 0 *"),
    ],
    "gensets.py": [
        Fault("The minimum load is 1 % low", "diesel.min_load_fraction", "diesel.min_load_fraction * 0.99"),
        Fault("Idle fuel is burnt once per type", "self.chosen * self.idle_l", "minimum(self.chosen, 1) * self.idle_l"),
        Fault("Power counts as heat", "(fuel_l_per_h, output_kw, self._diesel_fuel)", "(fuel_l_per_h, 0, self._diesel_fuel)"),
        Fault("Stops count as starts", '.starts", starts)', '.starts", abs(change))'),
        Fault("Minimum times round down", "math.ceil(hours / run.step_h - 1e-9)", "math.floor(hours / run.step_h)"),
        Fault("A start begins a rest", "note(starts - change)", "note(starts)"),
        Fault("A tripped genset is still held", "minimum(self._starts.count(), self.running.value)", "self._starts.count()"),
        Fault("A tripped genset runs on", "self.running.value - tripped.value", "self.running.value"),
        Fault("A genset at rest meets shocks", "event.unit < self.running.value", "event.unit < self.up()"),
        Fault("Every failure strikes a running one", "(place < self.running.value)", "(0 < self.running.value)"),
        Fault("A stuck genset cannot fail", "fails & (place >= up) & (stuck > 0), 1, 0", "fails, 0, 0"),
        Fault("A failure in overhaul counts twice", "minimum(before + change, 1) - minimum(before, 1)", "change"),
        Fault("Starts fail half as often", "draw < self._failure_chance", "2 * draw < self._failure_chance"),
        Fault("Stuck gensets mend in each part", " & self._run.part.is_last", ""),
        Fault("Stuck gensets mend by the hour", "-run.step_h / (diesel", "-1 / (diesel"),
    ],
    "battery.py": [
        Fault("Reserve is always for one step", "if is_one_step else", "if True else"),
        Fault("reserve_soc is ignored", "self.give_above_kw(self.held_back_kwh)", "step.give_kw"),
        Fault("Power skips the converter", "*battery.efficiencies(),", "*battery.efficiencies(False),"),
        Fault("Throughput is discharge alone", "abs(power_kw)", "maximum(power_kw, 0)"),
        Fault("A failed battery keeps its rating", "max_give_kw * works", "max_give_kw"),
        Fault("A failed converter passes sun", " * (1 - self.units.out())", ""),
        Fault("Sun takes no room in the converter", "self._converter_kw - self.solar_passed_kw)", "self._converter_kw)"),
        Fault("A cloud frees no room", "1 - cloud_fraction", "1"),
        Fault("Stranded sun is not stored", "minimum(self.stranded_kw, cells_take_kw)", "0"),
        Fault("A top-up ignores stranded sun", "(wanted_kwh) - self._direct_kw", "(wanted_kwh)"),
        Fault("Rectifying is free", "- drawn_kw * self._efficiency", "- drawn_kw"),
        Fault("Curtailed sun passes the converter", "minimum(step.surplus_kw, passing_kw, self.solar_passed_kw)", "0"),
    ],
    "rules.py": [
        Fault("Panels do not fade", ' * run.designs.get(f"{units.name}.health", 1)', ""),
        Fault("Heat does not grow", 'weather["heat_kw"]) * factor', 'weather["heat_kw"])'),
        Fault("Wind and sun need no reserve", "output_kw * reserve_fractions[flow]", "0"),
        Fault("Planned cuts are ignored", " * is_open", ""),
        Fault("A failed start is not replaced", "go_on_while(is_unsettled)", "go_on_while(is_unsettled & False)"),
        Fault("The renewable cap sheds nothing", "max_renewable_share < 1", "max_renewable_share < 0"),
        Fault("The battery gives only its offer", "-step.take_kw, give_kw)", "-step.take_kw, step.offered_kw)"),
        Fault("Heat is recovered in a blackout", "self._recovered_kw * (1 - step.blackout_share)", "self._recovered_kw"),
        Fault("An insecure step starts no genset", "wants_more | is_unsettled", "is_unsettled"),
        Fault("Fuel is traced by the hour", "in burning) * run.step_h", "in burning)"),
        Fault("Heat exceeds its demand", "minimum(maximum(heat_kw, 0), step.heat_kw)", "heat_kw"),
        Fault("The heater repeats recovered heat", "step.heat_kw -= self._recovered_kw", "pass"),
    ],
    "losses.py": [
        Fault("The battery cannot cover a trip", " + battery_kw - step.net_kw", " - step.net_kw"),
        Fault("The grid cannot cover a trip", "step.running_kw + step.grid_limit_kw", "step.running_kw"),
        Fault("A blackout ends with its step", "maximum(steps_left.value - steps, 0)", "0"),
        Fault("A failing grid trips nothing", '["grid"].value = step.grid_limit_kw', '["grid"].value = 0'),
        Fault("DC sun outlives its battery", "battery_kw + battery.solar_passed_kw", "battery_kw"),
        Fault("Losing the last former is harmless", "formed & (self._firm_formers.value <= 0)", "formed & (self._firm_formers.value < 0)"),
        Fault("A part counts as a whole step", "lost_share * run.part.share", "lost_share"),
        Fault("The grid delivers in a blackout", "step.grid_kw *= live_share", "pass"),
        Fault("A blackout dumps no wind or sun", " + renewable_kw * step.blackout_share", ""),
        Fault("A blackout takes a whole step", "where(is_short, 1, step.shed_share)", "where(is_short | (step.blackout_share > 0), 1, 0)"),
        Fault("Each step is a new outage", " & before.equals(0)", ""),
        Fault("An outage outlasts its restart", "where(lost_share < 1, 0, lasted)", "lasted"),
        Fault("Lost load counts twice in a blackout", "(step.load_kw - shortfall_kw) *", "step.load_kw *"),
        Fault("Lost load is a shortage of reserve", "maximum(spare_kw, 0) + step.support_kw", "spare_kw + step.support_kw"),
    ],
}
# fmt: on


def check_texts(faults: list[tuple[str, Fault]]) -> None:
    """Stop, and name each fault whose text does not stand exactly once in its file."""
    lost = [
        f"{file}: `{fault.right}` stands there {count} times. Rewrite `{fault.description}`"
        for file, fault in faults
        if (count := (ROOT / KERNEL / file).read_text("utf-8").count(fault.right)) != 1
    ]
    if lost:
        sys.exit("\n".join(lost))


def first_disagreement(copy: Path, first_seed: int = 0, every: int = 1) -> str:
    """Return where a copy of the package first disagrees with the reference, or "" if nowhere."""
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(copy), str(ROOT / "tests")]),
        "NUMBA_CACHE_DIR": str(copy / "compiled"),
    }
    command = [sys.executable, "-c", COMPARE.format(first=first_seed, every=every)]
    # A crash is no catch: it shows that the fault is badly written, and stops the run.
    return subprocess.check_output(command, cwd=copy, env=environment, encoding="utf-8").strip()


def with_fault(copy: Path, file: str, fault: Fault) -> str:
    """Return the first disagreement while the copy has a fault."""
    path = copy / KERNEL / file
    sound = path.read_text("utf-8")
    write_module(path, sound.replace(fault.right, fault.wrong))
    found = first_disagreement(copy, *SEEDS_THAT_REACH.get(file, ()))
    write_module(path, sound)
    return found


def write_module(path: Path, text: str) -> None:
    """Python takes a file of the same size and second for unchanged, so its bytecode must go."""
    path.write_text(text, "utf-8")
    for bytecode in path.parent.glob(f"__pycache__/{path.stem}.*"):
        bytecode.unlink()


def main(word: str = "") -> None:
    faults = [(file, fault) for file, own in FAULTS.items() for fault in own]
    faults = [(file, fault) for file, fault in faults if word in f"{file} {fault.description}"]
    if not faults:
        sys.exit(f"No fault has `{word}` in its file's name or its description.")
    check_texts(faults)
    caught = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        shutil.copytree(ROOT / "sizing", copy / "sizing")
        if found := first_disagreement(copy):
            sys.exit(f"Kernel and reference disagree with no fault planted. {found}")
        for file, fault in faults:
            found = with_fault(copy, file, fault)
            caught += bool(found)
            where = found.partition(":")[0] or "SURVIVED"
            print(f"{file:17} {fault.description:40} {where}", flush=True)
    print(f"{caught} of {len(faults)} faults were caught.")
    sys.exit(caught < len(faults))


if __name__ == "__main__":
    main(*sys.argv[1:])
