"""Whole numbers too large for their type: NumPy wraps them round, and floats round them off."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

EXACT = 2**53  # floats hold every whole number up to this
GROWING = (np.add, np.subtract, np.multiply, np.square, np.power, np.left_shift, np.matmul)


class Widening(np.ndarray):
    """An array whose integer arithmetic moves to 64 bits, then to floats, and never wraps round.

    Users' functions get whole draws in this form, so that both table[k] and 2**k are right.
    """

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        given, out = [_plain(x) for x in inputs], tuple(map(_plain, options.pop("out", ())))
        options = {key: _plain(value) for key, value in options.items()}
        operate = getattr(ufunc, method)
        hashing = any(np.asarray(x).dtype == np.uint64 for x in given)  # meant to wrap round
        if ufunc in GROWING and method != "at" and options.get("dtype") is None:
            result = operate(*given, **options)
            if np.asarray(result).dtype.kind in "iu" and not hashing:
                with np.errstate(over="ignore"):
                    rough = (_shift if ufunc is np.left_shift else operate)(
                        *given, **options | {"dtype": float}
                    )
                low, high = np.min(rough, initial=0), np.max(rough, initial=0)
                if max(-low, high) >= 2.0**63:
                    return widening(rough)
                if low < np.iinfo(result.dtype).min or high > np.iinfo(result.dtype).max:
                    return widening(operate(*given, **options | {"dtype": np.int64}))
            if not out:
                return widening(result)
        return widening(operate(*given, **options, **({"out": out} if out else {})))

    def __array_function__(self, *call: Any) -> Any:
        return widening(super().__array_function__(*call))


def widening(x: Any) -> Any:
    """A `Widening` view of an array. Anything else is returned as it is."""
    return x.view(Widening) if type(x) is np.ndarray else x


def _plain(x: Any) -> Any:
    return np.asarray(x) if isinstance(x, Widening) else x


def _shift(x: Any, places: Any, **options: Any) -> Any:
    return x * 2.0**places


def large_integers(data: Any) -> list[Any]:
    """The entries of `data` as Python's own exact numbers, if it has integers beyond 2⁵³."""
    array = np.asarray(data)
    kind = getattr(getattr(data, "dtype", None), "kind", array.dtype.kind)
    if kind not in "iuO" or (array.dtype.kind in "iu" and _fits(array)):
        return []
    entries: list[Any] = np.ma.asarray(data, dtype=object).ravel().tolist()
    entries = [int(entry) if isinstance(entry, Integral) else entry for entry in entries]
    return entries if any(type(entry) is int and abs(entry) > EXACT for entry in entries) else []


def less_offset(x: Any, y: Any) -> tuple[Any, Any]:
    """Two samples of large integers, such as time stamps, less the smallest. Others as given."""
    both = large_integers(x), large_integers(y)
    numbers = [v for v in both[0] + both[1] if isinstance(v, int | float) and v == v]
    if not all(both) or any(isinstance(v, float) for v in numbers):
        return x, y
    origin = min(numbers)
    x, y = ([v - origin if isinstance(v, int) else v for v in sample] for sample in both)
    return x, y


def _fits(integers: NDArray[Any]) -> bool:
    return int(integers.min(initial=0)) >= -EXACT and int(integers.max(initial=0)) <= EXACT
