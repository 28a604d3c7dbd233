"""Recorded arithmetic gives what numpy gives."""

import numpy as np
import pytest

from sizing import lanes
from sizing.lanes import Program

A, B = np.random.default_rng(0).uniform(-9, 9, (2, 16))


def run(record, real=np.float64, width=8):
    program = Program(real, width)
    a, b = (program.lane_argument(name, real) for name in "ab")
    program.give("result", record(program, a, b))
    return program.run(np.arange(len(A)), {"a": A, "b": B})["result"]


@pytest.mark.parametrize("real", [np.float32, np.float64])
@pytest.mark.parametrize(
    "formula",
    [
        lambda a, b: (a + 1.5) * b - 2 / b,
        lambda a, b: lanes.clamp(a, -1, abs(b)),
        lambda a, b: lanes.where((a > b) | (b <= -5), lanes.ceil(a), lanes.floor(-b)),
        lambda a, b: lanes.where(lanes.negation(a < 0) & True, lanes.sqrt(abs(a)), 0),
        lambda a, b: lanes.maximum(a * 0, b * 1, a + 0) * np.arange(16.0),
    ],
)
def test_one_formula_serves_lanes_and_arrays(formula, real):
    expected = formula(A.astype(real), B.astype(real))
    assert run(lambda _, a, b: formula(a, b), real) == pytest.approx(expected, rel=1e-6)


def test_a_loop_goes_on_until_every_lane_is_done():
    def halvings(program, a, _):
        left, count = program.variable(abs(a)), program.variable(0)
        with program.loop() as go_on_while:
            is_large = left.value > 1
            go_on_while(is_large)
            left.value = lanes.where(is_large, left.value / 2, left.value)
            count.value += lanes.where(is_large, 1, 0)
        return count.value

    assert np.array_equal(run(halvings), np.ceil(np.log2(abs(A))).clip(0))


@pytest.mark.parametrize(("first", "end"), [(0, 5), (3, 4), (3, 3)])
def test_counting_goes_through_a_range(first, end):
    def series(program, a, _):
        total = program.variable(0)
        with program.counting(first, end) as number:
            total.value += a * lanes.convert(number, program.real)
        return total.value

    assert np.allclose(run(series), A * sum(range(first, end)))


def test_a_branch_is_taken_by_the_whole_block_of_any_lane_that_needs_it():
    def mark(program, a, _):
        is_taken = program.variable(0)
        with program.when(a >= float(A.max())):
            is_taken.value = 1
        return is_taken.value

    assert np.array_equal(run(mark, width=4), np.arange(16) // 4 == A.argmax() // 4)


def test_python_cannot_choose_by_lanes():
    with pytest.raises(TypeError, match="where"):
        run(lambda _, a, b: a if a > b else b)
