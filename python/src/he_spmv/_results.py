"""Gives results the shape and the labels of what they came from."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import HeSpmvError
from ._labels import import_pandas, index_of
from ._tables import Table
from ._values import Array

UNKNOWN = object()
"""Rows whose labels the caller has not given. pandas would label them 0, 1, 2, which is false."""


def rows_of(answer: Mapping[str, Any]) -> Any:
    return UNKNOWN if answer.get("lacksRowNames") else index_of(answer.get("rowLabels"))


def product(vectors: list[Array], x: Table, rows: Any) -> Any:
    """`rows` are the matrix's row labels, None or UNKNOWN."""
    labelled = rows is not None or x.column_labels is not None
    if len(x.axes) == 1:
        return _one(vectors[0], labelled, rows, x.row_labels and x.row_labels[0])
    return _many(vectors, labelled, rows, x.row_labels, in_rows=x.axes[0] == "row")


def check_results_in(results_in: str) -> None:
    if results_in not in ("rows", "columns"):
        fault = f'`results_in` must be "rows" or "columns", not {results_in!r}'
        raise HeSpmvError("BAD_USAGE", fault)


def fetched(answer: Mapping[str, Any], ids: object, rows: Any, results_in: str) -> Any:
    """For `result`. The names are the ids, unless a receipt has the vectors' labels."""
    vectors, names = answer["vectors"], answer["names"]
    is_named = names != answer["ids"] and not all(re.fullmatch(r"vector \d+", it) for it in names)
    labelled = rows is not None or is_named
    if isinstance(ids, str) and len(vectors) == 1:
        return _one(vectors[0], labelled, rows, names[0])
    return _many(vectors, labelled, rows, names, in_rows=results_in == "rows")


def _one(y: Array, labelled: bool, rows: Any, name: Any) -> Any:
    if not labelled or rows is UNKNOWN:
        return y
    return import_pandas().Series(y, index=rows, name=name, copy=False)


def _many(vectors: list[Array], labelled: bool, rows: Any, names: Any, in_rows: bool) -> Any:
    table = np.stack(vectors, axis=0 if in_rows else 1)
    if not labelled or rows is UNKNOWN:
        return table
    index, columns = (names, rows) if in_rows else (rows, names)
    return import_pandas().DataFrame(table, index=index, columns=columns, copy=False)
