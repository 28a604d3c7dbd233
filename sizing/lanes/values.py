"""Values with one entry for each lane, and the arithmetic on them.

An operand may also be a numpy array with one entry for each design, or a plain number. A float is
an argument of the program, so another value needs no new compiling. An int or a bool is written
into it: adding 0, multiplying by 1 and choosing by True leave no instruction at all.
"""

import math
import struct
from collections.abc import Callable
from functools import cache, reduce
from typing import Any, Protocol

import numpy as np

Value = Any
"""`Lanes`, an array over designs, or a number."""

LLVM_TYPES = {
    np.float32: "float",
    np.float64: "double",
    np.bool_: "i1",
    np.int32: "i32",
    np.uint64: "i64",
}
_FLOATS = (np.float32, np.float64)
_ARGUMENTS = (float, np.floating, np.ndarray, np.uint64)
# For each operator: the instruction for floats, for signed integers and for unsigned ones.
_INSTRUCTIONS = {
    "+": ("fadd", "add", "add"),
    "-": ("fsub", "sub", "sub"),
    "*": ("fmul", "mul", "mul"),
    "/": ("fdiv", "sdiv", "udiv"),
    "%": ("frem", "srem", "urem"),
    "&": ("", "and", "and"),
    "|": ("", "or", "or"),
    "^": ("", "xor", "xor"),
    ">>": ("", "ashr", "lshr"),
    "<": ("fcmp olt", "icmp slt", "icmp ult"),
    "<=": ("fcmp ole", "icmp sle", "icmp ule"),
    "==": ("fcmp oeq", "icmp eq", "icmp eq"),
}


class Recorder(Protocol):
    """What values need of the program that they belong to."""

    width: int
    real: type

    def emit(self, instruction: str) -> str:
        """Write an instruction, and return the name of its result."""

    def declare(self, declaration: str) -> None:
        """Declare a function that LLVM provides."""

    def argument(self, value: Any, dtype: type, is_shared: bool) -> "Lanes":
        """Return a float, or an array over designs, as a value of the program."""


@cache
def _llvm_type(dtype: type, width: int | None) -> str:
    return LLVM_TYPES[dtype] if width is None else f"<{width} x {LLVM_TYPES[dtype]}>"


def _operator(symbol: str, is_swapped: bool = False) -> Callable[["Lanes", Value], Value]:
    """A search records some million operations, so this takes as few calls as it can."""
    of_floats, of_signed, of_unsigned = _INSTRUCTIONS[symbol]
    instructions: dict[type, str] = dict.fromkeys(_FLOATS, of_floats)
    instructions[np.int32] = of_signed
    compares = "cmp" in of_signed

    def apply(own: "Lanes", other: Value) -> Value:
        left, right = (other, own) if is_swapped else (own, other)
        if isinstance(other, int) and (folded := _folded(symbol, left, right)) is not None:
            return folded
        first, second = _operands(left, right)
        program, dtype = first.program, first.dtype
        name = program.emit(f"{instructions.get(dtype, of_unsigned)} {first.typed}, {second.name}")
        return Lanes(program, name, np.bool_ if compares else dtype, first.is_shared)

    return apply


class Lanes:
    """A value of a program: one entry for each lane, or one that all lanes share."""

    __slots__ = ("dtype", "is_shared", "llvm_type", "name", "program", "typed")
    __array_ufunc__ = None  # Makes numpy hand `array * lanes` over to us.

    def __init__(self, program: Recorder, name: str, dtype: type, is_shared: bool) -> None:
        self.program = program
        self.name = name
        self.dtype = dtype
        self.is_shared = is_shared
        self.llvm_type = _llvm_type(dtype, None if is_shared else program.width)
        self.typed = f"{self.llvm_type} {name}"

    def __bool__(self) -> bool:
        raise TypeError("Lanes may differ, so `if` cannot choose by them. Use `where`")

    def derive(self, instruction: str, dtype: type | None = None) -> "Lanes":
        """Write an instruction whose result has this value's shape."""
        name = self.program.emit(instruction)
        return Lanes(self.program, name, dtype or self.dtype, self.is_shared)

    def in_each_lane(self) -> "Lanes":
        """Return the value with an entry for each lane."""
        if not self.is_shared:
            return self
        program, vector = self.program, _llvm_type(self.dtype, self.program.width)
        name = f"splat ({self.typed})"
        if self.name.startswith("%"):  # Only a constant can be spread in place.
            first = program.emit(f"insertelement {vector} poison, {self.typed}, i32 0")
            places = f"<{program.width} x i32> zeroinitializer"
            name = program.emit(f"shufflevector {vector} {first}, {vector} poison, {places}")
        return Lanes(program, name, self.dtype, is_shared=False)

    def __neg__(self) -> "Lanes":
        return self.derive(f"fneg {self.typed}")

    def __abs__(self) -> "Lanes":
        return _intrinsic("fabs", self)

    __add__, __radd__ = _operator("+"), _operator("+", is_swapped=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", is_swapped=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", is_swapped=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", is_swapped=True)
    __lt__, __gt__ = _operator("<"), _operator("<", is_swapped=True)
    __le__, __ge__ = _operator("<="), _operator("<=", is_swapped=True)
    __and__ = __rand__ = _operator("&")
    __or__ = __ror__ = _operator("|")
    equals = _operator("==")
    __xor__ = _operator("^")
    __mod__ = _operator("%")
    __rshift__ = _operator(">>")


def is_zero(value: Value) -> bool:
    """Whether a value is the literal 0 that stands for something absent."""
    return type(value) is int and value == 0


def as_lanes(program: Recorder, value: Value, dtype: type, is_shared: bool = True) -> Lanes:
    """Return any operand as a value of the program, with an entry for each lane unless shared."""
    if isinstance(value, Lanes):
        assert value.dtype is dtype, f"{value.dtype} meets {dtype}"
        return value if is_shared or not value.is_shared else value.in_each_lane()
    if isinstance(value, _ARGUMENTS):
        return program.argument(value, dtype, is_shared)
    return Lanes(program, _literal(value, dtype, is_shared), dtype, is_shared)


@cache
def _literal(value: int, dtype: type, is_shared: bool) -> str:
    text = "0x" + struct.pack(">d", dtype(value)).hex() if dtype in _FLOATS else str(int(value))
    return text if is_shared else f"splat ({LLVM_TYPES[dtype]} {text})"


def where(condition: Value, if_true: Value, if_false: Value) -> Value:
    """Choose lane by lane. Both values are worked out."""
    if isinstance(condition, bool | np.bool_):
        return if_true if condition else if_false
    if (known := _first_lanes(if_true, if_false, condition)) is None:
        return np.where(condition, if_true, if_false)
    program, is_either = known.program, _first_lanes(if_true, if_false) is not None
    dtype = known.dtype if is_either else program.real
    is_shared = _is_shared(condition) and _is_shared(if_true) and _is_shared(if_false)
    choice = as_lanes(program, condition, np.bool_, is_shared)
    first = as_lanes(program, if_true, dtype, is_shared)
    second = as_lanes(program, if_false, dtype, is_shared)
    return first.derive(f"select {choice.typed}, {first.typed}, {second.typed}")


def minimum(*values: Value) -> Value:
    """Return the least. `math.inf` stands for no bound."""
    return reduce(_LESSER, values)


def maximum(*values: Value) -> Value:
    """Return the greatest. `-math.inf` stands for no bound."""
    return reduce(_GREATER, values)


def clamp(value: Value, low: Value, high: Value) -> Value:
    """Keep a value within bounds. Where they cross, `high` wins."""
    return minimum(maximum(value, low), high)


def ceil(value: Value) -> Value:
    return _intrinsic("ceil", value) if isinstance(value, Lanes) else np.ceil(value)


def floor(value: Value) -> Value:
    return _intrinsic("floor", value) if isinstance(value, Lanes) else np.floor(value)


def rint(value: Value) -> Value:
    return _intrinsic("rint", value) if isinstance(value, Lanes) else np.rint(value)


def sqrt(value: Value) -> Value:
    return _intrinsic("sqrt", value) if isinstance(value, Lanes) else np.sqrt(value)


def power(value: Value, exponent: float) -> Value:
    """Raise a value to an exponent above 0, which is rounded to the nearest 1/64.

    Processors have no vector instruction for a power, so it is a product of squares and roots.
    """
    whole, sixty_fourths = divmod(round(exponent * 64), 64)
    product: Value = 1
    square = root = value
    while whole:
        product = product * square if whole % 2 else product
        square, whole = square * square, whole // 2
    while sixty_fourths:
        root = sqrt(root)
        is_factor, sixty_fourths = divmod(2 * sixty_fourths, 64)
        product = product * root if is_factor else product
    return product


def negation(condition: Value) -> Value:
    """Return where a condition does not hold."""
    if isinstance(condition, bool):
        return not condition
    return condition ^ 1 if isinstance(condition, Lanes) else ~condition


def any_lane(condition: Value) -> Value:
    """Return whether a condition holds in any lane, as a value that all share."""
    if not isinstance(condition, Lanes):
        return bool(np.any(condition))
    if condition.is_shared:
        return condition
    program = condition.program
    function = f"i1 @llvm.vector.reduce.or.v{program.width}i1"
    program.declare(f"{function}({condition.llvm_type})")
    return Lanes(program, program.emit(f"call {function}({condition.typed})"), np.bool_, True)


def convert(value: Value, dtype: type) -> Value:
    """Return the value as another type. Floats that become integers lose their fraction."""
    if not isinstance(value, Lanes):
        return np.asarray(value).astype(dtype)
    if value.dtype is dtype:
        return value
    is_wider = np.dtype(dtype).itemsize > np.dtype(value.dtype).itemsize
    if value.dtype in _FLOATS and dtype in _FLOATS:
        instruction = "fpext" if is_wider else "fptrunc"
    elif value.dtype in _FLOATS:
        instruction = "fptosi"
    elif dtype in _FLOATS:
        instruction = "sitofp"
    else:
        instruction = "sext" if is_wider else "trunc"
    target = Lanes(value.program, "", dtype, value.is_shared).llvm_type
    return value.derive(f"{instruction} {value.typed} to {target}", dtype)


def _folded(symbol: str, left: Value, right: Value) -> Value | None:
    """Return the result of an operation that a literal decides, or None."""
    if symbol in "&|" and isinstance(right, bool):
        return left if right == (symbol == "&") else right
    if symbol in "+-" and is_zero(right):
        return left
    if symbol == "+" and is_zero(left):
        return right
    for literal, other in ((left, right), (right, left)) if symbol == "*" else ():
        if type(literal) is int and literal in (0, 1):
            return other if literal else 0
    return None


def _extreme(
    of_arrays: Callable[..., Any], of_floats: str, of_integers: str, no_bound: float
) -> Callable[[Value, Value], Value]:
    def choose(left: Value, right: Value) -> Value:
        for bound, other in ((left, right), (right, left)):
            if isinstance(bound, float) and bound == no_bound:
                return other
        if type(left) is int and type(right) is int:
            return int(of_arrays(left, right))
        if _first_lanes(left, right) is None:
            return of_arrays(left, right)
        first, second = _operands(left, right)
        return _intrinsic(of_floats if first.dtype in _FLOATS else of_integers, first, second)

    return choose


_LESSER = _extreme(np.minimum, "minnum", "smin", math.inf)
_GREATER = _extreme(np.maximum, "maxnum", "smax", -math.inf)


def _intrinsic(name: str, *operands: Lanes) -> Lanes:
    first = operands[0]
    width = None if first.is_shared else first.program.width
    declaration, call = _intrinsic_texts(name, first.dtype, width, len(operands))
    first.program.declare(declaration)
    return first.derive(f"{call}({', '.join([own.typed for own in operands])})")


@cache
def _intrinsic_texts(name: str, dtype: type, width: int | None, operands: int) -> tuple[str, str]:
    """Return how one of LLVM's functions is declared, and how a call of it begins."""
    is_float, llvm_type = dtype in _FLOATS, _llvm_type(dtype, width)
    element = f"{'f' if is_float else 'i'}{8 * np.dtype(dtype).itemsize}"
    function = f"{llvm_type} @llvm.{name}.{element if width is None else f'v{width}{element}'}"
    flags = "nnan nsz " if is_float else ""  # Looking for NaN would take three instructions.
    return f"{function}({', '.join([llvm_type] * operands)})", f"call {flags}{function}"


def _first_lanes(*values: Value) -> Lanes | None:
    for value in values:
        if isinstance(value, Lanes):
            return value
    return None


def _operands(left: Value, right: Value) -> tuple[Lanes, Lanes]:
    """Return both as values of one type and shape."""
    known, other = (left, right) if isinstance(left, Lanes) else (right, left)
    if isinstance(other, Lanes) and other.llvm_type is known.llvm_type:
        return left, right
    program, dtype, is_shared = known.program, known.dtype, known.is_shared and _is_shared(other)
    return as_lanes(program, left, dtype, is_shared), as_lanes(program, right, dtype, is_shared)


def _is_shared(value: Value) -> bool:
    return value.is_shared if isinstance(value, Lanes) else not getattr(value, "ndim", 0)
