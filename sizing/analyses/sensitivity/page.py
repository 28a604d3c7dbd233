"""A sensitivity analysis in words and charts: its page, and its short form for notebooks."""

import itertools
from collections.abc import Iterable
from string import ascii_uppercase
from typing import Any

from sizing.inputs.request import counted
from sizing.reports import theme
from sizing.reports.page import (
    Headline,
    Headlines,
    PageSection,
    TextTable,
    chart,
    render_fragment,
    render_page,
)
from sizing.reports.sections.inputs import provenance_tables
from sizing.reports.theme import Figure, axis, figure
from sizing.reports.wording import (
    in_sentence,
    input_in_sentence,
    input_label,
    listed,
    metric_scale,
    metric_text,
    metric_title,
    metric_unit,
    number,
    setting_text,
)
from sizing.results.sensitivity import Case, KeptDesign, SensitivitySummary
from sizing.schema.metrics import METRICS

NONE_FEASIBLE = "No case has a feasible design. A run of the study shows the limit that binds."
_TINTS = (
    "#bfdcf0",
    "#fadfa3",
    "#b3e2d3",
    "#ecc9dc",
    "#f4c3a1",
    "#d5cdee",
    "#f4efad",
    "#c5d3a6",
    "#a7c1d1",
    "#dcc7b4",
)
_NONE_FEASIBLE = "none"
_MapRows = list[list[tuple[str, Case]]]


def sensitivity_page(summary: SensitivitySummary) -> str:
    """Return report.html."""
    centre, _ = sweeps(summary)
    held = listed(case_settings(centre))
    dashed = f"the case with {held}" if held else "the study as it stands"
    bars_note = (
        "Each value gets a new search, and the bar runs to its best design. "
        f"The dashed line is {dashed}."
    )
    map_note = (
        "Each letter is a design, listed below. "
        "Where the letter changes, so does the best thing to build."
    )
    if not summary.grid:
        map_note += " * marks the study's own value."
    bars = chart("How far each input moves the result", tornado(summary), bars_note)
    winners_by_case = chart("The winner of each case", winner_map(summary), map_note)
    sections = [
        PageSection("What matters most", [_headlines(summary), bars]),
        PageSection("Which design wins", [winners_by_case, _winners(summary)]),
        PageSection("Every case", [_cases(summary), _case_warnings(summary)]),
        PageSection("Inputs", provenance_tables(summary)),
    ]
    return render_page(
        summary.name, _lead(summary), sections, warnings=summary.warnings, kind="Sensitivity report"
    )


def sensitivity_fragment(summary: SensitivitySummary) -> str:
    """Return the answer and the cases as HTML, for a notebook."""
    lead = f"{summary.name}: {_lead(summary)}"
    return render_fragment([lead, _winners(summary), _cases(summary)])


def _lead(summary: SensitivitySummary) -> str:
    if summary.status == "infeasible":
        return NONE_FEASIBLE
    objective, texts = summary.objectives[0], []
    if hopeless := [case_name(case) for case in summary.cases if not case.best]:
        where = in_sentence(hopeless[0])
        if len(hopeless) > 1:
            where += f", or in {counted(len(hopeless) - 1, 'other case')}"
        texts.append(f"No design meets the limits with {where}.")
    if moves := outcomes_by_input(summary):
        path, outcomes = next(iter(moves.items()))
        low, high = outcomes[0][1], outcomes[-1][1]
        if low != high:
            texts.append(
                f"The {in_sentence(METRICS[objective].label)} depends most on "
                f"{input_in_sentence(path)}, which moves it from {number(low, 3)} to "
                f"{number(high, 3)} {metric_unit(objective, summary.currency)}."
            )
    if summary.base.best:
        texts.append(f"The base design is {listed(summary.base.best.purchases)}.")
    else:
        texts.append("The study as it stands has no feasible design.")
    return " ".join(texts)


def _headlines(summary: SensitivitySummary) -> Headlines | None:
    objective, cases, base = summary.objectives[0], summary.cases, summary.base.best
    if base is None:
        return None
    unit, scale = metric_unit(objective, summary.currency), metric_scale(objective)
    wins = [case for case in cases if case.best and case.best.purchases == base.purchases]
    judged = [case for case in cases if case.base_design]
    holds = [case for case in cases if case.base_design and case.base_design.feasible]
    holds_note = "With its sizes unchanged"
    if ruled_out := len(cases) - len(judged):
        holds_note = f"The choices or the screen of {ruled_out:,} more rule it out"
    wins_note = "Elsewhere another is better, or none is feasible"
    value = number(base.value(objective) * scale, 3)
    items = [
        Headline(METRICS[objective].label, value, unit, "In the base case"),
        Headline("The base design wins", f"{len(wins):,}", f"of {len(cases):,} cases", wins_note),
        Headline(
            "It meets the limits in", f"{len(holds):,}", f"of {len(judged):,} cases", holds_note
        ),
    ]
    if regrets := [case.regret for case in holds if case.regret is not None]:
        worst = number(max(*regrets, 0) * scale, 2)
        note = "Against each of those cases' own best"
        items.append(Headline("Keeping it loses at most", worst, unit, note))
    return Headlines(items)


def _winners(summary: SensitivitySummary) -> TextTable:
    lettered = winners(summary)
    won = [letter_of(case, lettered) for case in summary.cases]
    base = letter_of(summary.base, lettered)
    rows = []
    for letter, design in lettered.items():
        name = f"{letter} (base)" if letter == base else letter
        rows.append([name, ", ".join(design), str(won.count(letter))])
    headers = ["Design", "What to build", "Cases won"]
    return TextTable("", headers, rows, text_columns=2, marked_row=0 if base in lettered else None)


def _cases(summary: SensitivitySummary) -> TextTable:
    objective, lettered, rows = summary.objectives[0], winners(summary), []
    for case in [summary.base, *summary.cases]:
        designs = case.best, case.base_design
        values = [metric_text(design, objective) if design else "–" for design in designs]
        verdict = _verdict(case.base_design, summary.currency)
        rows.append([case_name(case), letter_of(case, lettered), *values, verdict])
    label, unit = in_sentence(METRICS[objective].label), metric_unit(objective, summary.currency)
    headers = [
        "Case",
        "Winner",
        f"Its {label}\n{unit}",
        f"The base design's\n{unit}",
        "Base design\nmeets the limits",
    ]
    note = (
        "The last two columns show what happens if the base design is built "
        "and the case comes true."
    )
    return TextTable("", headers, rows, note, text_columns=2, marked_row=0)


def _verdict(kept: KeptDesign | None, currency: str) -> str:
    if kept is None:
        return "–"
    return "Yes" if kept.feasible else why_not_kept(kept, currency)


def _case_warnings(summary: SensitivitySummary) -> TextTable:
    rows = [
        [case_name(case), message.text]
        for case in summary.cases
        for message in case.messages
        if message not in summary.messages
    ]
    return TextTable("Warnings of single cases", [], rows, text_columns=2, is_folded=len(rows) > 10)


def why_not_kept(design: KeptDesign, currency: str) -> str:
    """Say what the base design has of each metric whose limit it is not shown to meet."""
    texts = []
    for name in design.breaks:
        label = in_sentence(METRICS[name].label)
        texts.append(f"{label} {metric_text(design, name)} {metric_unit(name, currency)}")
    verdict = "Too close to call" if design.too_close_to_call else "Fails"
    return f"{verdict}: {', '.join(texts) or 'serves no load'}"


def case_settings(case: Case) -> list[str]:
    """List the inputs that a case changes, such as "Fuel price = 2"."""
    return [f"{input_label(path)} = {setting_text(value)}" for path, value in case.values.items()]


def case_name(case: Case) -> str:
    """Name a case by the inputs that it changes."""
    return ", ".join(case_settings(case)) or "Base"


def sweeps(summary: SensitivitySummary) -> tuple[Case, dict[str, list[Case]]]:
    """Return a central case, and for each input the cases that differ from it in that input alone.

    In a grid, the centre has the listed values that are nearest the study's own.
    """
    by_input = {}
    if not summary.grid:
        for path in summary.values:
            by_input[path] = [case for case in summary.cases if path in case.values]
        return summary.base, by_input
    held = {
        path: _nearest(values, summary.base_values[path]) for path, values in summary.values.items()
    }
    for path in summary.values:
        at_centre = {path: held[path]}
        by_input[path] = [case for case in summary.cases if case.values | at_centre == held]
    return next(case for case in summary.cases if case.values == held), by_input


def outcomes_by_input(summary: SensitivitySummary) -> dict[str, list[tuple[Any, float]]]:
    """Return each input's values with the best objective there, the widest range first."""
    centre, by_input = sweeps(summary)
    objective = summary.objectives[0]
    found = {}
    for path, cases in by_input.items():
        outcomes = []
        for case in [*cases, centre]:
            if case.best:
                setting = case.values.get(path, summary.base_values[path])
                outcomes.append((setting, case.best.value(objective) * metric_scale(objective)))
        if outcomes:
            found[path] = sorted(outcomes, key=lambda outcome: outcome[1])
    widths = {path: outcomes[-1][1] - outcomes[0][1] for path, outcomes in found.items()}
    return {path: found[path] for path in sorted(found, key=lambda path: -widths[path])}


def tornado(summary: SensitivitySummary) -> Figure | None:
    """Show how far each input moves the best design's first objective."""
    centre, objective, found = sweeps(summary)[0], summary.objectives[0], outcomes_by_input(summary)
    if not centre.best:
        return None
    middle = centre.best.value(objective) * metric_scale(objective)
    traces, notes = [], []
    for name, end, colour in (("Lowest", 0, theme.BLUE), ("Highest", -1, theme.ORANGE)):
        ends = [pairs[end] for pairs in found.values()]
        trace = theme.bars(
            name,
            [value - middle for _, value in ends],
            list(found),
            colour,
            orientation="h",
            base=middle,
        )
        trace["text"] = [
            f"at {_short(setting)}" if value != middle else "" for setting, value in ends
        ]
        trace["hovertext"] = [
            f"{number(value)} at {setting_text(setting)}" for setting, value in ends
        ]
        traces.append(trace | {"textposition": "outside", "cliponaxis": False, "hoverinfo": "text"})
    for path, cases in sweeps(summary)[1].items():
        if hopeless := [_short(case.values[path]) for case in cases if not case.best]:
            note = {
                "x": 1,
                "xref": "paper",
                "y": list(found).index(path),
                "yshift": -23,
                "showarrow": False,
            }
            notes.append(
                note
                | {"text": f"none feasible at {', '.join(hopeless)}", "font": {"color": theme.RED}}
            )
    low = min(pairs[0][1] for pairs in found.values())
    high = max(pairs[-1][1] for pairs in found.values())
    room = 0.3 * (high - low) or 0.1 * abs(middle) or 1
    across = axis(metric_title(objective, summary.currency), range=[low - room, high + room])
    inputs = axis("", autorange="reversed", type="category", **_wrapped_ticks(found))
    layout = {
        "barmode": "overlay",
        "showlegend": False,
        "shapes": [theme.mark("", theme.INK, x=middle)],
    }
    return figure(
        traces,
        across,
        inputs,
        height=90 + 48 * len(found),
        bargap=0.35,
        annotations=notes,
        **layout,
    )


def winners(summary: SensitivitySummary) -> dict[str, list[str]]:
    """Give a letter to each design that wins some case. The base's is A."""
    designs: list[list[str]] = []
    for case in [summary.base, *summary.cases]:
        if case.best and case.best.purchases not in designs:
            designs.append(case.best.purchases)
    letters = (
        "".join(word)
        for size in (1, 2, 3)
        for word in itertools.product(ascii_uppercase, repeat=size)
    )
    return dict(zip(letters, designs, strict=False))


def letter_of(case: Case, lettered: dict[str, list[str]]) -> str:
    """Return the letter that `winners` gave to a case's best design."""
    design = case.best.purchases if case.best else None
    return next((letter for letter, known in lettered.items() if known == design), _NONE_FEASIBLE)


def winner_map(summary: SensitivitySummary) -> Figure:
    """Show which design wins each case.

    There is a row for each input, or in a grid for each setting of all inputs but the last.
    """
    lettered = winners(summary)
    rows, across, up = _grid(summary) if summary.grid else _one_at_a_time(summary)
    names, width = [*lettered, _NONE_FEASIBLE], max(len(row) for row in rows)
    tints = [*itertools.islice(itertools.cycle(_TINTS), len(lettered)), theme.RULE]
    cells: dict[str, list[list[Any]]] = {"z": [], "text": [], "hovertext": []}
    for row in rows:
        letters, blanks = [letter_of(case, lettered) for _, case in row], width - len(row)
        cells["z"].append([names.index(letter) for letter in letters] + [None] * blanks)
        cells["text"].append(
            [label + letter for (label, _), letter in zip(row, letters, strict=True)]
            + [""] * blanks
        )
        cells["hovertext"].append([_bought(case) for _, case in row] + [""] * blanks)
    bands = [
        [(index + side) / len(names), tint] for index, tint in enumerate(tints) for side in (0, 1)
    ]
    trace = cells | {
        "type": "heatmap",
        "xgap": 3,
        "ygap": 3,
        "zmin": -0.5,
        "zmax": len(names) - 0.5,
        "showscale": False,
        "colorscale": bands,
        "texttemplate": "%{text}",
        "textfont": {"color": theme.INK, "size": 13 if width < 14 else 9},
        "hoverinfo": "text",
        "hoverongaps": False,
    }
    plain = {"showgrid": False, "zeroline": False, "fixedrange": True}
    axis_height, tight_row_height = (90, 24) if summary.grid else (30, 40)
    height = axis_height + len(rows) * (52 if len(rows) < 12 else tight_row_height)
    return figure([trace], across | plain, up | plain, height=height)


def _grid(summary: SensitivitySummary) -> tuple[_MapRows, dict[str, Any], dict[str, Any]]:
    *others, last = summary.values
    width, cases = len(summary.values[last]), summary.cases
    rows = [
        [("", case) for case in cases[first : first + width]]
        for first in range(0, len(cases), width)
    ]
    labels = [", ".join(_short(row[0][1].values[path]) for path in others) for row in rows]
    return (
        rows,
        axis(input_label(last), **_ticks(map(_short, summary.values[last]))),
        axis(",\n".join(map(input_label, others)), **_ticks(labels)),
    )


def _one_at_a_time(summary: SensitivitySummary) -> tuple[_MapRows, dict[str, Any], dict[str, Any]]:
    rows = []
    for path, cases in sweeps(summary)[1].items():
        base = summary.base_values[path]
        row = [
            (base, summary.base),
            *((c.values[path], c) for c in cases if c.values[path] != base),
        ]
        if all(isinstance(value, int | float) for value, _ in row):
            row.sort(key=lambda cell: cell[0])
        marks = ["*" if value == base else "" for value, _ in row]
        cells = zip(row, marks, strict=True)
        rows.append([(f"{_short(value)}{mark}\n", case) for (value, case), mark in cells])
    return (
        rows,
        axis("", visible=False),
        axis("", autorange="reversed", **_wrapped_ticks(summary.values)),
    )


def _ticks(labels: Iterable[str]) -> dict[str, Any]:
    texts = list(labels)
    return {"tickvals": list(range(len(texts))), "ticktext": texts, "ticklabelstandoff": 6}


def _wrapped_ticks(paths: Iterable[str]) -> dict[str, Any]:
    """Break long names in two, to leave room on a phone."""
    return _ticks(
        ".\n".join(input_label(path).rsplit(".", 1)).replace(": ", ":\n") for path in paths
    )


def _bought(case: Case) -> str:
    return "\n".join(case.best.purchases) if case.best else "No design is feasible"


def _short(value: Any) -> str:
    text = "unset" if value is None else setting_text(value)
    return text if len(text) <= 20 else text[:19] + "…"


def _nearest(values: list[Any], base: Any) -> Any:
    if all(isinstance(value, int | float) for value in [*values, base]):
        return min(values, key=lambda value: abs(value - base))
    return base if base in values else values[0]
