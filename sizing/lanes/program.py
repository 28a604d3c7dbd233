"""A recording of arithmetic on lanes: its arguments, its memory, its loops and its results."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from sizing.arrays import Ints
from sizing.lanes.machine_code import ENTRY_POINT, machine_code
from sizing.lanes.values import LLVM_TYPES, Lanes, Value, any_lane, as_lanes


class Program:
    """What one block of lanes does. Running it does that for each block in turn.

    Args:
        real: np.float32 or np.float64, the precision of its arithmetic.
        width: The lanes in a block.

    Attributes:
        block: The number of the block that is running.
    """

    def __init__(self, real: type, width: int) -> None:
        self.real = real
        self.width = width
        self.block = Lanes(self, "%block", np.int32, is_shared=True)
        self._names = 0
        self._declarations: dict[str, None] = {}
        self._once: list[str] = []
        self._each_block: list[str] = []
        self._body: list[str] = []
        self._lines = self._body
        self._arrays: dict[str, Array] = {}
        self._array_types: dict[str, type] = {}
        self._numbers: dict[type, list[Any]] = {}
        self._design_columns: list[Any] = []
        self._seen_columns: dict[int, Lanes] = {}
        self._results: dict[str, type] = {}
        self._function: Callable[[int, int], None] | None = None

    def emit(self, instruction: str, lines: list[str] | None = None) -> str:
        """Write an instruction, here or among other lines, and return the name of its result."""
        self._names += 1
        name = f"%n{self._names}"
        (self._lines if lines is None else lines).append(f"{name} = {instruction}")
        return name

    def emit_statement(self, instruction: str) -> None:
        """Write an instruction that has no result."""
        self._lines.append(instruction)

    def declare(self, declaration: str) -> None:
        """Declare a function that LLVM provides."""
        self._declarations[f"declare {declaration}"] = None

    def argument(self, value: Any, dtype: type, is_shared: bool) -> Lanes:
        """Return a number, or an array over designs, as a value of the program."""
        if not getattr(value, "ndim", 0):
            numbers = self._numbers.setdefault(dtype, [])
            numbers.append(value)
            array, element = self.array(f"numbers {dtype.__name__}", dtype), LLVM_TYPES[dtype]
            address = f"getelementptr {element}, ptr {array.address}, i32 {len(numbers) - 1}"
            name = self.emit(f"load {element}, ptr {self.emit(address, self._once)}", self._once)
            return as_lanes(self, Lanes(self, name, dtype, is_shared=True), dtype, is_shared)
        if id(value) not in self._seen_columns:
            self._design_columns.append(value)
            name = f"design {len(self._design_columns) - 1}"
            self._seen_columns[id(value)] = self.lane_argument(name, self.real)
        column = self._seen_columns[id(value)]
        return column > 0 if dtype is np.bool_ else column

    def array(self, name: str, dtype: type) -> "Array":
        """Return the array that `run` will be given under this name."""
        if name not in self._arrays:
            place = self.emit(
                f"getelementptr ptr, ptr %arrays, i32 {len(self._arrays)}", self._once
            )
            self._arrays[name] = Array(self, self.emit(f"load ptr, ptr {place}", self._once), dtype)
        return self._arrays[name]

    def lane_argument(self, name: str, dtype: type) -> Lanes:
        """Return the block's part of an array that has an entry for each lane."""
        with self._writing(self._each_block):
            return self.array(name, dtype).row(self.block)

    def variable(self, value: Value, dtype: type | None = None) -> "Variable":
        """Return a variable with an entry for each lane, and set it here."""
        return self._variable(value, dtype or self.real, is_shared=False)

    def counter(self, value: Value) -> "Variable":
        """Return an integer variable that all lanes share, and set it here."""
        return self._variable(value, np.int32, is_shared=True)

    def state(
        self, start: Value = 0, dtype: type | None = None, is_shared: bool = False
    ) -> "Variable":
        """Return a variable that is set as each block starts, wherever it is asked for."""
        with self._writing(self._each_block):
            return self._variable(start, dtype or self.real, is_shared)

    def give(self, name: str, value: Lanes) -> None:
        """Make a value one of the results of `run`."""
        self._results[name] = value.dtype
        self.array(f"result {name}", value.dtype).set_row(self.block, value)

    @contextmanager
    def when(self, condition: Value) -> Iterator[None]:
        """Run what is inside, in all lanes, only if the condition holds in any.

        Only variables carry its results out.
        """
        inside, after = self._new_name(), self._new_name()
        self._branch(condition, inside, after)
        self._lines.append(f"{inside}:")
        yield
        self._start(after)

    @contextmanager
    def loop(self) -> Iterator[Callable[[Value], None]]:
        """Repeat what is inside. The function given leaves the loop, unless its condition holds in
        some lane. Values from before that call may be used after the loop."""
        top, after = self._new_name(), self._new_name()

        def go_on_while(condition: Value) -> None:
            rest = self._new_name()
            self._branch(condition, rest, after)
            self._lines.append(f"{rest}:")

        self._start(top)
        yield go_on_while
        self._lines += [f"br label %{top}", f"{after}:"]

    @contextmanager
    def counting(self, first: Value, end: Value) -> Iterator[Value]:
        """Repeat what is inside for each integer from the first to just before the end."""
        counter = self.counter(first)
        with self.loop() as go_on_while:
            go_on_while(counter.value < end)
            yield counter.value
            counter.value += 1

    def run(self, designs: Ints, arrays: Mapping[str, Any]) -> dict[str, Any]:
        """Compile the program if need be, and run it. Other threads go on meanwhile.

        Args:
            designs: The design of each lane. Their number is a whole number of blocks.
            arrays: Each array and lane argument, by name. One that the program writes to must have
                its type already.

        Returns:
            What the program gave, with an entry for each lane.
        """
        self._function = self._function or self._compile()
        results: dict[str, Any] = {
            name: np.zeros(len(designs), dtype) for name, dtype in self._results.items()
        }
        given = {
            **arrays,
            **{f"result {name}": result for name, result in results.items()},
            **{f"numbers {dtype.__name__}": numbers for dtype, numbers in self._numbers.items()},
            **{f"design {n}": column[designs] for n, column in enumerate(self._design_columns)},
        }
        typed: list[Any] = [
            np.ascontiguousarray(given[name], dtype) for name, dtype in self._array_types.items()
        ]
        addresses = np.array([array.ctypes.data for array in typed], np.uintp)
        self._function(addresses.ctypes.data, len(designs) // self.width)
        return results

    def _compile(self) -> Callable[[int, int], None]:
        """End the recording. Its values refer to the program, so keeping them would make cycles,
        and a search would pile up hundreds of programs before Python looked for those."""
        function = machine_code(self._source())
        self._array_types = {name: array.dtype for name, array in self._arrays.items()}
        for part in (self._once, self._each_block, self._body, self._arrays, self._seen_columns):
            part.clear()
        del self.block
        return function

    def _source(self) -> str:
        lines = [
            *self._declarations,
            f"define void @{ENTRY_POINT}(ptr %arrays, i32 %blocks) #0 {{",
            "once:",
            *self._once,
            "br label %test",
            "test:",
            "%block = phi i32 [0, %once], [%following, %next]",
            "%any_left = icmp slt i32 %block, %blocks",
            "br i1 %any_left, label %each_block, label %done",
            "each_block:",
            *self._each_block,
            *self._body,
            "br label %next",
            "next:",
            "%following = add i32 %block, 1",
            "br label %test",
            "done:",
            "ret void",
            "}",
            'attributes #0 = { nounwind alignstack=64 "prefer-vector-width"="512" }',
        ]
        return "\n".join(lines)

    def _variable(self, value: Value, dtype: type, is_shared: bool) -> "Variable":
        shape = Lanes(self, "", dtype, is_shared)
        variable = Variable(shape, self.emit(f"alloca {shape.llvm_type}", self._once))
        variable.value = value
        return variable

    def _branch(self, condition: Value, if_true: str, if_false: str) -> None:
        holds = as_lanes(self, any_lane(condition), np.bool_)
        self._lines.append(f"br {holds.typed}, label %{if_true}, label %{if_false}")

    def _start(self, label: str) -> None:
        self._lines += [f"br label %{label}", f"{label}:"]

    def _new_name(self) -> str:
        self._names += 1
        return f"n{self._names}"

    @contextmanager
    def _writing(self, lines: list[str]) -> Iterator[None]:
        before, self._lines = self._lines, lines
        yield
        self._lines = before


class Variable:
    """A value that can change within a loop or a `when`."""

    def __init__(self, shape: Lanes, address: str) -> None:
        self._shape = shape
        self._address = address

    @property
    def value(self) -> Value:
        return self._shape.derive(f"load {self._shape.llvm_type}, ptr {self._address}")

    @value.setter
    def value(self, value: Value) -> None:
        program: Any = self._shape.program
        new = as_lanes(program, value, self._shape.dtype, self._shape.is_shared)
        program.emit_statement(f"store {new.typed}, ptr {self._address}")


class Array:
    """A flat numpy array that a program reads or writes. No index is checked."""

    def __init__(self, program: Program, address: str, dtype: type) -> None:
        self.dtype = dtype
        self._program = program
        self.address = address
        self._element = LLVM_TYPES[dtype]
        self._row_type = f"<{program.width} x {self._element}>"
        self._bytes = np.dtype(dtype).itemsize

    def __getitem__(self, index: Value) -> Lanes:
        """Return the entry at an index, which may differ from lane to lane."""
        program = self._program
        index = as_lanes(program, index, np.int32)
        place = program.emit(f"getelementptr {self._element}, ptr {self.address}, {index.typed}")
        if index.is_shared:
            return index.derive(f"load {self._element}, ptr {place}", self.dtype)
        places, mask = f"<{program.width} x ptr>", f"<{program.width} x i1>"
        element = f"{'f' if np.dtype(self.dtype).kind == 'f' else 'i'}{8 * self._bytes}"
        suffix = f"v{program.width}{element}.v{program.width}p0"
        gather = f"{self._row_type} @llvm.masked.gather.{suffix}"
        program.declare(f"{gather}({places}, i32, {mask}, {self._row_type})")
        operands = f"{places} {place}, i32 {self._bytes}, {mask} splat (i1 true)"
        return index.derive(f"call {gather}({operands}, {self._row_type} poison)", self.dtype)

    def __setitem__(self, index: Value, value: Value) -> None:
        """Write one entry. All lanes share the index and the value."""
        program = self._program
        index = as_lanes(program, index, np.int32)
        place = program.emit(f"getelementptr {self._element}, ptr {self.address}, {index.typed}")
        program.emit_statement(f"store {as_lanes(program, value, self.dtype).typed}, ptr {place}")

    def row(self, index: Value) -> Lanes:
        """Return a row of an array that is shaped [row, lane of a block]."""
        load = f"load {self._row_type}, ptr {self._row_address(index)}, align {self._bytes}"
        return Lanes(self._program, self._program.emit(load), self.dtype, is_shared=False)

    def set_row(self, index: Value, value: Value) -> None:
        """Write a row of an array that is shaped [row, lane of a block]."""
        row = as_lanes(self._program, value, self.dtype, is_shared=False)
        place = self._row_address(index)
        self._program.emit_statement(f"store {row.typed}, ptr {place}, align {self._bytes}")

    def _row_address(self, index: Value) -> str:
        index = as_lanes(self._program, index, np.int32)
        return self._program.emit(
            f"getelementptr {self._row_type}, ptr {self.address}, {index.typed}"
        )
