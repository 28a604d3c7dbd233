"""Least-cost dispatch against the dynamic programme of the benchmarks, which has a forecast."""

import importlib
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("seed", "has_link"),
    [
        pytest.param(30, False, id="one set and a small battery that wears fast"),
        pytest.param(3, True, id="one set and a grid link"),
        pytest.param(1, False, id="two sets in the wind"),
    ],
)
def test_it_ends_within_three_per_cent_of_a_perfect_forecast(seed, has_link, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    benchmark = importlib.import_module("least_cost")
    least_cost, load_following, *_ = benchmark.losses(benchmark.random_plant(seed, has_link)[1])
    assert 0 < least_cost < 0.03 < load_following
