"""Which settings of the least-cost controller are tried, for many designs side by side.

Cost is a jagged function of the settings, so no step relies on a slope. The starting points and
the rounds were picked one by one for the most gain on some 400 varied plants, with and without wear
of the battery, a grid link and heat.
"""

from collections.abc import Callable

import numpy as np

from sizing.arrays import Floats
from sizing.models.controller_settings import Settings

Costs = Callable[[Floats], Floats]
"""Turns settings [design, trial, setting] into their costs [design, trial]."""

# Each row is a way to run a plant: margin, need, drawn, stored, spent, payback and wear.
_STARTING_POINTS = (
    Settings(0.00, 0.5, 1.16, 0.85, 1.0, 1.50, 0.25),
    Settings(0.00, 0.7, 0.98, 0.90, 0.9, 1.25, 0.00),
    Settings(0.05, 0.2, 1.24, 0.80, 0.9, 2.50, 0.25),
    Settings(0.05, 0.2, 1.60, 0.85, 1.1, 1.50, 0.25),
    Settings(0.05, 0.6, 0.72, 0.80, 0.1, 1.00, 0.50),
    Settings(0.05, 1.0, 1.02, 0.95, 0.8, 0.75, 0.25),
    Settings(0.05, 1.1, 1.24, 0.80, 1.0, 0.75, 0.50),
    Settings(0.30, 1.5, 0.98, 0.95, 0.7, 2.00, 0.50),
)
# The best so far is then varied, in rounds. Each round tries its changes side by side.
_ROUNDS: tuple[tuple[dict[str, float], ...], ...] = (
    (
        {"need_factor": 0.2, "stored_factor": 0.04},
        {"need_factor": -0.2, "drawn_factor": 0.15},
        {"stored_factor": -0.07, "wear_share": 0.25},
        {"margin_share": -0.1, "payback_h": -1},
    ),
    (
        {"margin_share": 0.05, "need_factor": -0.2},
        {"margin_share": 0.25, "need_factor": -0.2},
        {"drawn_factor": -0.07, "payback_h": 1},
    ),
    (
        {"spent_factor": -0.15, "wear_share": 0.5},
        {"margin_share": -0.05, "stored_factor": 0.04},
        {"margin_share": 0.05, "payback_h": -0.25},
    ),
)
_WORTH_SHARES_WITH_HEAT = (1, 0.7)
_LEAST = Settings(0, 0, 0.4, 0, 0, 0.6, 0)
_MOST = Settings(1, 2, 1.7, 1.3, 1.2, 3, 1)

# Refining begins with these, since it would not find its way from one valley to another.
_FURTHER_POINTS = (
    Settings(0.00, 1.0, 0.96, 0.90, 0.9, 2.00, 0.75),
    Settings(0.00, 1.0, 1.08, 0.90, 1.2, 1.25, 0.00),
    Settings(0.00, 1.1, 1.08, 1.00, 0.6, 0.60, 1.00),
    Settings(0.00, 1.1, 1.10, 1.05, 0.7, 1.25, 1.00),
    Settings(0.00, 1.3, 1.02, 0.95, 0.5, 1.00, 0.50),
    Settings(0.05, 0.8, 1.04, 1.00, 0.7, 2.00, 1.00),
    Settings(0.05, 0.8, 1.42, 0.50, 1.2, 1.00, 0.00),
    Settings(0.05, 0.9, 1.10, 0.95, 1.0, 1.00, 0.75),
    Settings(0.05, 1.0, 0.90, 0.70, 0.2, 0.60, 0.25),
    Settings(0.05, 1.1, 1.06, 0.95, 0.4, 0.60, 0.50),
    Settings(0.05, 1.1, 1.06, 1.00, 1.0, 1.00, 0.75),
    Settings(0.05, 1.1, 1.64, 0.05, 0.6, 0.60, 1.00),
    Settings(0.10, 1.3, 0.92, 1.05, 0.6, 1.00, 0.50),
    Settings(0.15, 1.4, 1.32, 0.80, 0.8, 0.75, 1.00),
    Settings(0.15, 1.5, 1.00, 1.10, 0.3, 0.60, 1.00),
    Settings(0.15, 1.9, 1.12, 0.70, 0.1, 0.75, 0.25),
    Settings(0.20, 0.0, 1.46, 1.20, 1.1, 1.00, 0.75),
    Settings(0.35, 0.1, 1.36, 1.10, 0.6, 0.75, 1.00),
    Settings(0.45, 0.3, 1.54, 0.90, 0.9, 0.75, 0.75),
    Settings(0.45, 0.8, 1.28, 1.25, 1.1, 0.75, 0.75),
)
_GENERATIONS, _PAIRS, _PARENTS = 6, 6, 3
_FIRST_SPREAD = Settings(0.06, 0.2, 0.05, 0.05, 0.2, 0.5, 0.2)
_NARROWING = 0.85


def first_choice(costs_of: Costs, designs: int, recovers_heat: bool = False) -> Floats:
    """Return the best of the starting points and the rounds, as [design, setting]."""
    tried = _for_each_design(_STARTING_POINTS, designs, recovers_heat)
    tried, costs = _ranked(tried, costs_of(tried))
    for changes in _ROUNDS:
        moves = [[change.get(name, 0) for name in Settings._fields] for change in changes]
        tried, costs = _with_more(costs_of, tried, costs, tried[:, :1] + moves)
    return tried[:, 0]


def refined(costs_of: Costs, settings: Floats, recovers_heat: bool = False) -> Floats:
    """Return settings [design, setting] that are no worse, by an evolution strategy.

    All designs meet the same draws, so that none depends on the company that it is tuned in.
    """
    random = np.random.default_rng(1)
    further = _for_each_design(_FURTHER_POINTS, len(settings), recovers_heat)
    tried = np.hstack([settings[:, None], further])
    tried, costs = _ranked(tried, costs_of(tried))
    centre = tried[:, :1]
    for generation in range(_GENERATIONS):
        spread = np.array(_FIRST_SPREAD) * _NARROWING**generation
        moves = random.normal(0, spread, (_PAIRS, len(spread)))
        tried, costs = _with_more(costs_of, tried, costs, centre + np.vstack([moves, -moves]))
        centre = tried[:, :_PARENTS].mean(axis=1, keepdims=True)
    return tried[:, 0]


def _for_each_design(points: tuple[Settings, ...], designs: int, recovers_heat: bool) -> Floats:
    """Heat makes a set's energy cheaper, so each point is then tried at lower worths too."""
    shares = _WORTH_SHARES_WITH_HEAT if recovers_heat else (1,)
    scales = np.array([Settings(1, 1, share, share, share, 1, 1) for share in shares])
    return np.tile(np.vstack([np.array(points) * scale for scale in scales]), (designs, 1, 1))


def _with_more(costs_of: Costs, tried: Floats, costs: Floats, new: Floats) -> tuple[Floats, Floats]:
    """Rank new trials together with the best of the ranked ones."""
    new = new.clip(np.array(_LEAST), np.array(_MOST))
    return _ranked(np.hstack([tried[:, :1], new]), np.hstack([costs[:, :1], costs_of(new)]))


def _ranked(tried: Floats, costs: Floats) -> tuple[Floats, Floats]:
    order = costs.argsort(axis=1, kind="stable")
    return np.take_along_axis(tried, order[..., None], 1), np.take_along_axis(costs, order, 1)
