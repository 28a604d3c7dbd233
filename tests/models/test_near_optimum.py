"""Least-cost dispatch against the dynamic programme of the benchmarks, which has a forecast."""

import importlib
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(30, id="one set and a small battery that wears fast"),
        pytest.param(411, id="one set and a large array"),
        pytest.param(1, id="two sets in the wind"),
    ],
)
def test_it_ends_within_three_per_cent_of_a_perfect_forecast(seed, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    benchmark = importlib.import_module("least_cost")
    least_cost, load_following, *_ = benchmark.losses(benchmark.random_plant(seed)[1])
    assert 0 < least_cost < 0.03 < load_following
