"""Chooses the type in which values cross, so that no integer is rounded and no fraction lost."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import bad_input
from ._frames import Numbers, pieces

Array = NDArray[Any]

# Doubles hold every integer of a smaller magnitude.
WIDE = 2**53


def require_real(dtype: Any, place: str) -> None:
    if isinstance(dtype, np.dtype) and dtype.kind in "biuf":
        return
    if getattr(dtype, "kind", "") == "c":
        fault = "complex values are not supported; multiply the real and imaginary parts apart"
        raise bad_input(place, fault)
    raise bad_input(place, f"values of type {dtype} are no numbers; convert them with astype")


def type_for(arrays: Sequence[Array], place: str) -> str:
    """Doubles, unless all values are whole, fit 64 bits, and are too large for doubles.

    The child refuses to treat any other large value as an integer, so those may be rounded.
    """
    for array in arrays:
        require_real(array.dtype, place)
    arrays = [array for array in arrays if array.size]
    long = [array for array in arrays if array.dtype.kind == "f" and array.dtype.itemsize > 8]
    wide = [array for array in arrays if array.dtype.kind != "f" and array.dtype.itemsize == 8]
    if long:
        _require_no_loss(arrays, place)
    if all(-WIDE < array.min() and array.max() < WIDE for array in long + wide):
        return "float64"
    return "int64" if all(map(_fits_int64, arrays)) else "float64"


def _is_whole(array: Array) -> bool:
    if array.dtype.kind != "f":
        return True
    return all((np.isfinite(piece) & (piece == np.floor(piece))).all() for piece in pieces(array))


def _fits_int64(array: Array) -> bool:
    return _is_whole(array) and -(2**63) <= int(array.min()) and int(array.max()) < 2**63


def _require_no_loss(arrays: Sequence[Array], place: str) -> None:
    """Rounding a longdouble must leave it a double's precision, and not make reals look whole."""
    limits = np.finfo(np.float64)
    rounds_to_whole = True
    for piece in (piece for array in arrays for piece in pieces(array, np.longdouble)):
        size = np.abs(piece[np.isfinite(piece) & (piece != 0)])
        if ((size > limits.max) | (size < limits.smallest_normal)).any():
            raise bad_input(place, "a value is past the range of doubles; scale the values")
        rounds_to_whole = rounds_to_whole and _is_whole(piece.astype(np.float64))
    if rounds_to_whole and not all(map(_is_whole, arrays)):
        fault = "its fractions are too small for doubles; round them with astype(float)"
        raise bad_input(place, fault)


def values(array: Array, place: str) -> Numbers:
    return Numbers(type_for([array], place), array.size, [array])


def indices(array: Array, place: str) -> Numbers:
    # The child checks them against the shape, but could not see that one had wrapped around.
    if array.size and not (array.dtype.kind in "iu" and 0 <= array.min() <= array.max() < 2**32):
        raise bad_input(place, "an index is out of range, or the matrix is past the limit of size")
    return Numbers("uint32", array.size, [array])


def plain_array(given: object, place: str) -> Array:
    """Refuses what NumPy would silently strip of its mask or its labels."""
    if isinstance(given, np.ndarray):
        if given.dtype.names is None and np.ma.is_masked(given):
            raise bad_input(place, "some values are masked; give them numbers, as filled(0) does")
        array = np.asarray(given)
        return _from_objects(array, place) if array.dtype == object else array
    if not isinstance(given, list | tuple | range):
        kind = type(given).__name__
        fault = "give a NumPy array, a SciPy sparse array, a DataFrame, a Series or a list"
        raise bad_input(place, f"the type {kind} is not supported; {fault}")
    pandas = sys.modules.get("pandas")
    for kind_of_row in {type(row) for row in given}:
        if pandas and issubclass(kind_of_row, pandas.Series):
            raise bad_input(place, "a list of Series would lose their labels; give a DataFrame")
    rows = [plain_array(row, place) if isinstance(row, np.ndarray) else row for row in given]
    try:
        objects = np.array(rows, dtype=object)
    except ValueError as error:
        raise bad_input(place, "the rows must be equally long") from error
    return _from_objects(objects, place)


def _from_objects(objects: Array, place: str) -> Array:
    """NumPy's own choice of a type would round 2**53 + 1 beside 1.0 or 2**63."""
    kinds = {type(item) for item in objects.flat}
    for kind in kinds:
        if issubclass(kind, complex | np.complexfloating):
            require_real(np.dtype(complex), place)
        if issubclass(kind, list | tuple | np.ndarray) and kind is not type(np.ma.masked):
            raise bad_input(place, "the rows must be equally long, and hold plain numbers")
        is_number = issubclass(kind, int | float | np.integer | np.floating | np.bool_)
        if not is_number or issubclass(kind, np.timedelta64):
            raise bad_input(place, f"it holds a value of type {kind.__name__}; give ints or floats")
    if any(issubclass(kind, np.longdouble) for kind in kinds):
        return objects.astype(np.longdouble)
    floats = any(issubclass(kind, float | np.floating) for kind in kinds)
    try:
        doubles = objects.astype(np.float64)
    except OverflowError as error:
        raise bad_input(place, "a value is past the range of doubles; scale the values") from error
    exact = not floats or any(abs(int(item)) >= WIDE for item in _integers(objects.flat))
    if exact and _is_whole(doubles):
        whole = [int(item) for item in objects.flat]
        if all(-(2**63) <= item < 2**63 for item in whole):
            return np.array(whole, np.int64).reshape(objects.shape)
        if not floats:
            raise bad_input(place, "an integer is past 64 bits; convert the values to floats")
    return doubles


def _integers(items: Iterable[Any]) -> Iterable[Any]:
    return (item for item in items if isinstance(item, int | np.integer))
