"""A book's designs as tables and as entries of a summary."""

from typing import Any

import numpy as np
import pandas as pd

from sizing.arrays import Bools, Floats, Ints
from sizing.objectives.intervals import Z_95
from sizing.schema.metrics import METRICS
from sizing.schema.operation import STRATEGIES
from sizing.solvers.book import Book
from sizing.solvers.space import SETPOINT, STRATEGY


def design_entry(book: Book, row: int) -> dict[str, Any]:
    """Return a design with its metrics, and upper bounds on the losses that its sample did not show."""
    rows = np.array([row])
    metrics = {name: float(values[0]) for name, values in _metric_columns(book, rows).items()}
    losses = [name for name in book.metric_names if METRICS[name].is_loss]
    unseen = [name for name in losses if _is_unseen(book, name, rows)[0]]
    return {
        "design": book.space.describe(int(book.ids[row])),
        "metrics": metrics,
        "upper_bounds": {name: float(book.interval(name, rows)[1][0]) for name in unseen},
        "intervals_95": {name: np.ravel(book.interval(name, rows)).tolist() for name in losses},
        "sample_years": int(book.years[row]),
    }


def design_table(book: Book, rows: Ints, knee: int | None) -> pd.DataFrame:
    designs = book.space.designs(book.ids[rows])
    sizes: dict[str, Any] = {path: designs[path] for path in book.space.paths}
    for path in sizes:
        sizes[path] = sizes[path].astype(int) if path.endswith(".count") else sizes[path]
    if SETPOINT in sizes:
        sizes[SETPOINT] = np.where(designs[STRATEGY] == STRATEGIES.index("cycle-charging"), sizes[SETPOINT], np.nan)
    if STRATEGY in sizes:
        sizes[STRATEGY] = np.array(STRATEGIES, object)[sizes[STRATEGY].astype(int)]
    verdict = {
        "sample_years": book.years[rows],
        "feasible": book.is_feasible(rows),
        "rejected_by": _rejections(book, rows),
        "knee": rows == knee,
    }
    return pd.DataFrame(sizes | _metric_columns(book, rows) | verdict, copy=False)


def _metric_columns(book: Book, rows: Ints) -> dict[str, Floats]:
    columns = {}
    for name in book.metric_names:
        columns[name], errors = book.value(name, rows), book.error(name, rows)
        # No loss in a sample is not 0 ± 0: this error puts the 95 % limit at the upper bound.
        unseen = np.flatnonzero(_is_unseen(book, name, rows))
        errors[unseen] = book.interval(name, rows[unseen])[1] / Z_95
        columns[f"{name}_se"] = errors
    return columns


def _is_unseen(book: Book, metric: str, rows: Ints) -> Bools:
    return (
        (book.value(metric, rows) == 0)
        & (book.error(metric, rows) == 0)
        & (METRICS[metric].is_loss and book.sampler.is_random)
    )


def _rejections(book: Book, rows: Ints) -> Any:
    is_stable, is_known, is_doubtful = book.wind_excess[rows] == 0, book.years[rows] > 0, book.is_doubtful[rows]
    reasons = {
        "stability": ~is_stable,
        "not evaluated": is_stable & ~is_known,
        "serves no load": is_known & ~book.serves(rows),
        "too close to call": is_doubtful,
    }
    for bound in book.bounds:
        reasons[bound.metric] = reasons.get(bound.metric, False) | (book.excess(bound, rows) > 0) & ~is_doubtful
    codes, code_of_row = np.unique(
        sum(applies.astype(np.int64) << bit for bit, applies in enumerate(reasons.values())), return_inverse=True
    )
    texts = [" + ".join(reason for bit, reason in enumerate(reasons) if code >> bit & 1) for code in codes]
    return np.array(texts, object)[code_of_row]
