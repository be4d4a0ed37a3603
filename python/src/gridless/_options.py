"""The keyword options, and their translation to a ram_options."""

from __future__ import annotations

import ctypes
import functools
import operator
import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._described import Option
from ._errors import OptionError
from ._types import DOAOptions, EstimateOptions

_ACCEPTED = {
    "estimate": frozenset(EstimateOptions.__annotations__),
    "doa": frozenset(DOAOptions.__annotations__),
}
_SIZE, _TOKEN = map(_abi.OPTIONS.members.index, ("size", "token"))
_BYTES = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*(?:([kmgt])(i?))?b?\s*", re.IGNORECASE)


def check_names(call: str, options: dict[str, Any]) -> None:
    if not _ACCEPTED[call].issuperset(options):
        name = min(options.keys() - _ACCEPTED[call])
        hint = f"; use {call}_frames" if name in ("frame", "hop", "track") else ""
        raise TypeError(f"{call}() got an unexpected keyword argument {name!r}{hint}")


def whole(name: str, value: Any, least: float = 1) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if isinstance(value, bool):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not least <= number < 2**62:
        raise OptionError(f"{name} is {number}; it must be from {least} to 2**62 - 1")
    return number


def wholes(name: str, given: Any, least: float = 1) -> list[int]:
    """Return one integer or several as a list."""
    try:
        values = list(given)
    except TypeError:
        values = [given]
    if not values:
        raise OptionError(f"{name} is empty; give it some integers, or None")
    return [whole(name, value, least) for value in values]


def numbers(name: str, given: Any, dtype: type = np.float64) -> NDArray[Any]:
    """Return an array of dtype, with NaN where given is masked."""
    values = np.asanyarray(given)
    if values.dtype.kind not in ("iufc" if dtype is np.complex128 else "iuf"):
        kind = "numbers" if dtype is np.complex128 else "real numbers"
        raise TypeError(f"{name} must be {kind}, but its dtype is {values.dtype}")
    return np.asarray(np.ma.filled(values.astype(dtype, copy=False), np.nan))


def _real(name: str, value: Any, option: Option) -> float:
    """To libram 0 means the default, which a caller who wrote 0 did not ask for."""
    if isinstance(value, (str, bytes, complex)) or not hasattr(value, "__float__"):
        raise TypeError(f"{name} must be a real number, not {value!r}")
    number = float(value)
    if option.open and not number > option.least:
        raise OptionError(f"{name} is {value}; it must be above {option.least}")
    if number < option.least:
        limit = "negative" if option.least == 0 else f"below {option.least}"
        raise OptionError(f"{name} is {value}; it cannot be {limit}")
    return number


def _seconds(name: str, value: Any, option: Option) -> list[Any]:
    value = value.total_seconds() if isinstance(value, timedelta) else value
    return [_real(name, value, option._replace(least=0, open=True))]


def _size(name: str, value: Any, _: Option) -> list[Any]:
    if isinstance(value, str):
        if not (match := _BYTES.fullmatch(value)):
            raise OptionError(f"{name} is {value!r}; give a size such as '2GiB'")
        number, prefix, binary = match.groups()
        power = "kmgt".index(prefix.lower()) + 1 if prefix else 0
        value = int(float(number) * (1024 if binary else 1000) ** power)
    return [whole(name, value)]


def _pair(name: str, value: Any, option: Option) -> list[Any]:
    ends = numbers(name, value)
    if ends.shape != (2,):
        raise TypeError(f"{name} must be (low, high), not {value!r}")
    low, high = (_real(name, end, option) for end in ends.tolist())
    if not low < high:
        raise OptionError(f"{name} is {value}; its low end must be below its high end")
    return [low, high]


def _floats(name: str, value: Any, option: Option) -> list[Any]:
    values = np.atleast_1d(numbers(name, value))
    if values.ndim != 1:
        raise ValueError(f"{name} has shape {values.shape}; give a list of numbers")
    return _array(name, np.array([_real(name, v, option) for v in values]), option)


def _ints(name: str, value: Any, option: Option) -> list[Any]:
    return _array(name, np.array(wholes(name, value, option.least), np.int64), option)


def _matrix(name: str, value: Any, option: Option) -> list[Any]:
    array = np.asanyarray(value)
    # A selection of rows is often a matrix of truth values.
    array = array.astype(np.float64) if array.dtype.kind == "b" else array
    if array.ndim != 2 or array.size == 0:
        raise ValueError(
            f"{name} has shape {array.shape}; give a dense matrix with a row for "
            "each row of the data"
        )
    return _array(name, numbers(name, array, np.complex128), option)


def _array(_name: str, values: NDArray[Any], _: Option) -> list[Any]:
    return [np.require(values, requirements=["C", "A"]), *values.shape]


@functools.lru_cache(64)
def _c_string(text: str) -> ctypes.Array[ctypes.c_char]:
    return ctypes.create_string_buffer(text.encode())


def _text(name: str, value: Any, _: Option) -> list[Any]:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {value!r}")
    return [_c_string(value)]


# Each gives the members of ram_options for a kind. The first may be an object to point to.
_MEMBERS: dict[str, Callable[[str, Any, Option], list[Any]]] = {
    "int": lambda name, value, o: [whole(name, value, o.least)],
    "degree": lambda name, value, o: [whole(name, value, o.least) + 1],
    "float": lambda name, value, o: [_real(name, value, o)],
    "optional_float": lambda name, value, o: [ctypes.c_double(_real(name, value, o))],
    "noise_std": lambda name, value, o: [_abi.NOISE_STD, _real(name, value, o)],
    "noise_norm": lambda name, value, o: [_abi.NOISE_NORM, _real(name, value, o)],
    "text": _text,
    "solver": _text,
    "seconds": _seconds,
    "size": _size,
    "pair": _pair,
    "floats": _floats,
    "ints": _ints,
    "matrix": _matrix,
}


def check_conflicts(name: str, options: dict[str, Any]) -> None:
    for other, why in _abi.KEYWORDS[name].excludes:
        if options.get(other) is not None and options[other] is not False:
            raise OptionError(f"{name} and {other} cannot go together: {why}")


def pack(options: dict[str, Any], token: int) -> tuple[bytes, list[object]]:
    """Return a ram_options, and the objects that it points to, which must outlive it.

    The options for rows must have been through _rows.checked.
    """
    fields: list[Any] = [0] * len(_abi.OPTIONS.members)
    fields[_SIZE], fields[_TOKEN] = _abi.OPTIONS.size, token
    owners: list[object] = []
    for name, value in options.items():
        option = _abi.KEYWORDS[name]
        if value is None or not option.place or (option.bit and not value):
            continue
        if option.excludes:
            check_conflicts(name, options)
        if option.bit:
            fields[option.place] |= option.bit
            continue
        convert = _array if option.per_row else _MEMBERS[option.kind]
        members = convert(name, value, option)
        if not isinstance(first := members[0], (int, float)):
            owners.append(first)
            is_array = isinstance(first, np.ndarray)
            members[0] = first.ctypes.data if is_array else ctypes.addressof(first)
        fields[option.place : option.place + len(members)] = members
    return _abi.OPTIONS.pack(*fields), owners
