"""Labels as text, which is how the child matches them and a file of names keeps them."""

import os
from collections.abc import Iterable, Mapping
from datetime import datetime, time
from typing import Any, TypeAlias

import numpy as np

from ._errors import HeSpmvError
from ._options import Path, absolute

Names: TypeAlias = Path | Iterable[Any] | Mapping[str, Iterable[Any]]
"""A file of names, the columns' names, or a dictionary with `row_names` and `column_names`."""


def _text(label: object) -> str:
    """As the command would read it from the CSV file that pandas writes."""
    if isinstance(label, str):
        return label
    if isinstance(label, tuple):
        return " ".join(map(_text, label))
    if isinstance(label, float | np.floating) and float(label).is_integer():
        return str(int(label))
    if isinstance(label, np.datetime64):
        label = label.astype("datetime64[us]").item()
    if isinstance(label, datetime) and str(label).endswith(f" {time()}"):
        return str(label.date())
    return str(label)


def describe(labels: Iterable[Any] | None) -> dict[str, Any] | None:
    if labels is None:
        return None
    items = list(labels)
    kinds = {type(item) for item in items}
    restored = None
    if all(issubclass(kind, int | np.signedinteger) and kind is not bool for kind in kinds):
        restored = "int64" if all(abs(int(item)) < 2**63 for item in items) else None
        return {"names": [*map(str, items)], "type": restored}
    if all(issubclass(kind, float) for kind in kinds):
        restored = "float64"
    elif all(isinstance(item, datetime) and item.tzinfo is None for item in items):
        restored = "datetime64"
    return {"names": [*map(_text, items)], "type": restored}


def given_names(names: Names | None) -> object:
    if names is None:
        return None
    if isinstance(names, str | os.PathLike):
        return absolute("matrix_names", names)
    lists = dict(names) if isinstance(names, Mapping) else {"column_names": names}
    # A set has no order.
    no_list = (str, set, frozenset)
    is_list = (isinstance(it, Iterable) and not isinstance(it, no_list) for it in lists.values())
    if not lists.keys() <= {"row_names", "column_names"} or not all(is_list):
        forms = "a path, a list, or a dictionary of the lists `row_names` and `column_names`"
        raise HeSpmvError("BAD_USAGE", f"`matrix_names` must be {forms}")
    return {
        "rows": describe(lists.get("row_names")),
        "columns": describe(lists.get("column_names")),
    }


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        fault = "a result with labels needs pandas; install it, or leave out the names"
        raise HeSpmvError("BAD_USAGE", fault) from error
    return pandas


def index_of(labels: Mapping[str, Any] | None) -> Any:
    """The opposite of `describe`."""
    if labels is None:
        return None
    pandas = import_pandas()
    names, kind = labels["names"], labels.get("type")
    try:
        if kind == "datetime64":
            return pandas.DatetimeIndex([*map(pandas.Timestamp, names)])
        if kind in ("int64", "float64"):
            return pandas.Index([*map(int if kind == "int64" else float, names)])
    except ValueError:
        pass  # Someone has edited the names since.
    return pandas.Index(names)
