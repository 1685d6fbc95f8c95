"""Each call's options: the library's, in snake case. The child checks their values.

A new option of the library needs only its line here.
"""

import difflib
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from typing import Any, Literal, NamedTuple, Required, TypeAlias, TypedDict

import numpy as np

from ._errors import HeSpmvError

Path: TypeAlias = str | os.PathLike[str]
Side: TypeAlias = Literal["rows", "columns"]
Party: TypeAlias = Literal["matrix", "vector"]
Kind: TypeAlias = Literal["integer", "real"]
Layout: TypeAlias = Literal["packed", "paper"]


class Progress(NamedTuple):
    """What `on_progress` is called with. A batch may go through a phase several times."""

    phase: str
    """One of encrypt_matrix, encrypt_vector, evaluate and decrypt."""
    done: int
    total: int


class _Call(TypedDict, total=False):
    strict: bool | None
    on_progress: Callable[[Progress], object] | None


class _Work(_Call, total=False):
    threads: int | None


class _Plan(TypedDict, total=False):
    transpose: bool | None
    max_growth: float | None


class _Published(_Plan, total=False):
    intercept: bool | None
    hide_pattern: bool | None
    vectors_per_job: int | None
    owners: int | None
    share_bound: float | None


class _Bounds(TypedDict, total=False):
    max_row_sum: int | None
    max_vector: int | None
    layout: Layout | None


class StoreOptions(TypedDict):
    store: Path


class _Matrix(StoreOptions, total=False):
    pattern: Required[Path]
    keys: Path | None


class MultiplyOptions(_Work, _Plan, total=False):
    numbers: Kind | None
    layout: Layout | None
    on_stats: Callable[[dict[str, Any]], object] | None


class InspectOptions(_Published, _Bounds, total=False):
    numbers: Kind | None
    holder: Party | None
    strict: bool | None
    store: Path | None


class KeygenOptions(StoreOptions, _Bounds):
    holder: Party
    numbers: Kind
    keys: Path


class PublishOptions(_Matrix, _Work, _Published, total=False):
    key_id: str | None
    quota: int | None
    update: bool | None
    share: int | None


class RaiseQuotaOptions(StoreOptions):
    pattern: Path
    quota: int


class MatrixMultiplyOptions(_Call, total=False):
    timeout: float | timedelta | None


class MatrixSubmitOptions(_Call, total=False):
    receipt: Path | None
    names: Iterable[str] | None
    tidy: bool | None
    on_submitted: Callable[[str], object] | None


class MatrixResultOptions(MatrixMultiplyOptions, total=False):
    receipt: Path | None
    wait: bool | None


class SubmitOptions(_Matrix, _Work, MatrixSubmitOptions):
    pass


class ResultOptions(_Matrix, _Work, MatrixResultOptions):
    pass


class OpenOptions(StoreOptions, total=False):
    pattern: Required[Path | bytes]
    keys: Path | None
    threads: int | None
    strict: bool | None


class StatusOptions(StoreOptions, total=False):
    receipt: Path | None
    matrix_id: str | None
    state: Literal["running", "done", "failed", "unsent", "gone"] | None


class RetryOptions(StoreOptions, _Work, total=False):
    receipt: Path | None
    tidy: bool | None


class RemoveOptions(StoreOptions, total=False):
    ended: bool | None
    abandoned: bool | None
    older_than: float | timedelta | None
    dry_run: bool | None


PATHS = {"store", "keys", "pattern", "receipt"}

# Programs pass one dictionary of these to every call, so a call that needs none lets them by.
PLACES = {"store", "keys", "pattern", "matrix_names"}


class Options:
    """A call's options as the child takes them."""

    def __init__(self, call: str, known: Any, given: Mapping[str, object], **more: object) -> None:
        self.values: dict[str, Any] = {}
        self.callbacks: dict[str, Callable[[Any], object]] = {}
        names = known.__annotations__.keys()
        for name in sorted(given.keys() - names - PLACES):
            nearest = difflib.get_close_matches(name, names, n=1)
            hint = f"did you mean `{nearest[0]}`?" if nearest else f"see help(he_spmv.{call})"
            raise HeSpmvError("BAD_USAGE", f"{call} has no option `{name}`; {hint}")
        if absent := sorted(it for it in known.__required_keys__ if given.get(it) is None):
            needs = ", ".join(f"`{name}`" for name in absent)
            raise HeSpmvError("BAD_USAGE", f"{call} needs {needs}")
        taken = {name: value for name, value in given.items() if name in names}
        for name, value in {**taken, **more}.items():
            key = re.sub("_(.)", lambda found: found[1].upper(), name)
            if value is None:
                continue
            if name.startswith("on_") and callable(value):
                self.callbacks[key] = value
            elif name.startswith("on_"):
                raise HeSpmvError("BAD_USAGE", f"`{name}` must be a function")
            elif name == "pattern" and isinstance(value, bytes):
                self.values[key] = {"$bytes": value.hex()}
            else:
                self.values[key] = absolute(name, value) if name in PATHS else _plain(name, value)


def absolute(name: str, path: object) -> str:
    """The child keeps the working directory that it started in."""
    text = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(text, str) or not text:
        raise HeSpmvError("BAD_USAGE", f"`{name}` must be a path, not a {type(path).__name__}")
    is_url = name == "store" and re.match("[a-z][a-z0-9+.-]+:/", text, re.IGNORECASE)
    text = os.path.expanduser(text)
    return text if is_url or os.path.isabs(text) else os.path.join(os.getcwd(), text)


def _plain(name: str, value: object) -> object:
    if isinstance(value, np.timedelta64):
        value = value / np.timedelta64(1, "s")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, int) and abs(value) >= 2**53:
        return {"$integer": str(value)}
    if isinstance(value, float) and not math.isfinite(value):
        return {"$real": str(value).replace("inf", "Infinity")}
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Iterable):
        return [_plain(name, item) for item in value]
    raise HeSpmvError("BAD_USAGE", f"`{name}` cannot be a {type(value).__name__}")


def snake_case(name: str) -> str:
    return re.sub("[A-Z]", lambda found: f"_{found[0].lower()}", name)


def in_snake_case(value: Any) -> Any:
    if isinstance(value, list):
        return [in_snake_case(item) for item in value]
    if isinstance(value, dict):
        return {snake_case(key): in_snake_case(item) for key, item in value.items()}
    return value
