"""Describes the caller's matrices and vectors to the child, as client/cli/python/tables.ts reads them.

SciPy and pandas are looked for among the loaded modules: whoever has one of their objects has
imported them.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._errors import HeSpmvError, bad_input
from ._frames import PIECE, Numbers
from ._labels import describe
from ._values import Array, indices, plain_array, require_real, type_for, values


@dataclass(frozen=True)
class Table:
    """A matrix, or vectors as the rows of one."""

    name: str
    format: str
    shape: tuple[int, ...]
    arrays: dict[str, Numbers]
    real: bool
    axes: tuple[str, ...]
    """The caller's own axes: ("column",) for one vector, ("column", "row") for vectors in columns."""
    row_labels: Any = None
    column_labels: Any = None

    def message(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "format": self.format,
            "rowCount": int(self.shape[0]),
            "columnCount": int(self.shape[1]),
            "real": self.real,
            "axes": self.axes,
            "rowLabels": describe(self.row_labels),
            "columnLabels": describe(self.column_labels),
            **self.arrays,
        }


def matrix_table(matrix: object) -> Table:
    table = _table(matrix, "matrix", turned=False)
    if len(table.axes) != 2:
        raise bad_input("matrix", "it has one dimension; give it two, as reshape(1, -1) does")
    return table


def vector_table(x: object, vectors_in: str | None, name: str = "x") -> Table:
    if vectors_in not in (None, "rows", "columns"):
        raise HeSpmvError(
            "BAD_USAGE", f'`vectors_in` must be "rows" or "columns", not {vectors_in!r}'
        )
    table = _table(x, name, turned=vectors_in != "rows")
    count, length = table.shape
    if (
        isinstance(x, list | tuple)
        and not vectors_in
        and len(table.axes) == 2
        and count == length > 1
    ):
        fault = "the items of this square list may be the vectors, or the rows of a matrix"
        raise bad_input(name, f'{fault}; give `vectors_in="rows"` or `vectors_in="columns"`')
    return table


def flat_table(given: object, name: str) -> Table | None:
    """For a bias or the intercepts."""
    if given is None:
        return None
    if isinstance(given, int | float | np.number):
        given = [given]
    if _is_sparse(given):
        raise bad_input(name, "it must be dense; give its toarray().ravel()")
    table = _table(given, name, turned=False)
    if len(table.axes) != 1:
        raise bad_input(name, "it has two dimensions; give one, as ravel() or squeeze() does")
    return table


def _is_sparse(given: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(given))


def _table(given: Any, name: str, turned: bool) -> Table:
    """With `turned`, the columns of a table with two dimensions become its rows."""
    pandas = sys.modules.get("pandas")
    if _is_sparse(given):
        return _sparse(given, name, turned)
    if pandas and isinstance(given, pandas.DataFrame):
        rows, columns = (given.columns, given.index) if turned else (given.index, given.columns)
        return replace(_frame(given, name, turned), row_labels=rows, column_labels=columns)
    if pandas and isinstance(given, pandas.Series):
        table = _dense(_column(given, name), name, turned)
        own = None if given.name is None else [given.name]
        return replace(table, row_labels=own, column_labels=given.index)
    if pandas and isinstance(given, pandas.Index | pandas.api.extensions.ExtensionArray):
        return _dense(_column(pandas.Series(given), name), name, turned)
    return _dense(plain_array(given, name), name, turned)


def _axes(dimensions: int, name: str, turned: bool) -> tuple[str, ...]:
    if dimensions not in (1, 2):
        raise bad_input(name, f"it has {dimensions} dimensions, where one or two are possible")
    return ("column",) if dimensions == 1 else ("column", "row") if turned else ("row", "column")


def _dense(array: Array, name: str, turned: bool) -> Table:
    axes = _axes(array.ndim, name, turned)
    array = array[None] if array.ndim == 1 else array.T if turned else array
    arrays = {"values": values(array, name)}
    return Table(name, "dense", array.shape, arrays, array.dtype.kind == "f", axes)


def _sparse(matrix: Any, name: str, turned: bool) -> Table:
    """Duplicates go as they are: SciPy would sum them in their own type, which may overflow."""
    require_real(matrix.dtype, name)
    axes = _axes(matrix.ndim, name, turned)
    shape = (1, *matrix.shape) if matrix.ndim == 1 else matrix.shape[:: -1 if turned else 1]
    if matrix.ndim == 2 and matrix.format in ("csr", "csc"):
        kind = "csr" if (matrix.format == "csr") != turned else "csc"
        count = matrix.indptr[-1]
        data = matrix.data[:count]
        places = {"pointers": matrix.indptr, "indices": matrix.indices[:count]}
    else:
        kind = "coo"
        coo = matrix.tocoo(copy=False)
        data = coo.data
        rows, columns = (coo.col, coo.row) if turned and matrix.ndim == 2 else (coo.row, coo.col)
        places = {"rows": rows, "indices": columns}
    arrays = {key: indices(array, name) for key, array in places.items()}
    arrays["values"] = values(data, name)
    return Table(name, kind, shape, arrays, data.dtype.kind == "f", axes)


def _column(series: Any, place: str) -> Array:
    """A missing value becomes NaN, which the child refuses by its labels."""
    dtype = series.dtype
    if isinstance(dtype, np.dtype) and dtype != object:
        require_real(dtype, place)
        return np.asarray(series)
    if dtype == object:
        return plain_array(np.asarray(series), place)
    # Nullable, Arrow and sparse columns wrap a NumPy type. Categories and periods do not.
    inner = dtype.subtype if hasattr(dtype, "fill_value") else getattr(dtype, "numpy_dtype", dtype)
    require_real(inner if getattr(inner, "kind", "O") in "biufc" else dtype, place)
    if series.isna().any():
        return np.where(series.isna(), np.nan, 0)
    if hasattr(dtype, "fill_value"):
        # The value that fills the gaps need not fit the type of those that are stored.
        return plain_array(np.asarray(series), place)
    return np.asarray(series.to_numpy(dtype=inner))


def _frame(frame: Any, name: str, turned: bool) -> Table:
    dtypes = set(frame.dtypes)
    if len(dtypes) < 2 and all(isinstance(it, np.dtype) and it.kind in "biuf" for it in dtypes):
        return _dense(frame.to_numpy(), name, turned)
    axes = _axes(2, name, turned)
    shape = frame.shape[:: -1 if turned else 1]
    if all(_leaves_out_zeros(dtype) for dtype in dtypes):
        stored = [series.array for _, series in frame.items()]
        columns = [column.sp_values for column in stored]
        kind = type_for(columns, name)
        pointers = np.cumsum([0, *map(len, columns)])
        count = int(pointers[-1])
        arrays = {
            "pointers": indices(pointers, name),
            "indices": Numbers(
                "uint32", count, [it.sp_index.to_int_index().indices for it in stored]
            ),
            "values": Numbers(kind, count, columns),
        }
        form = "csr" if turned else "csc"
    else:
        # Column by column, since to_numpy would round large integers beside floats.
        columns = [_column(series, f"{name}[{label!r}]") for label, series in frame.items()]
        kind = type_for(columns, name)
        parts = columns if turned else _row_blocks(columns, kind)
        arrays = {"values": Numbers(kind, shape[0] * shape[1], parts)}
        form = "dense"
    return Table(name, form, shape, arrays, any(it.dtype.kind == "f" for it in columns), axes)


def _leaves_out_zeros(dtype: Any) -> bool:
    fill = getattr(dtype, "fill_value", None)
    return isinstance(fill, int | float | np.number | np.bool_) and bool(fill == 0)


def _row_blocks(columns: list[Array], kind: str) -> Iterator[Array]:
    height = max(1, 16 * PIECE // len(columns))
    for start in range(0, len(columns[0]), height):
        yield np.stack([column[start : start + height].astype(kind) for column in columns], axis=1)
