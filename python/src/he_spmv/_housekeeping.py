"""The calls that watch jobs and tend a store. None needs a key."""

import builtins
from collections.abc import Iterable
from typing import Any, Unpack, overload

from . import _options as known
from ._calls import id_list
from ._errors import HeSpmvError
from ._options import Options, in_snake_case
from ._session import session

Record = dict[str, Any]


@overload
def status(ids: str, **options: Unpack[known.StatusOptions]) -> Record: ...  # type: ignore[overload-overlap]
@overload
def status(
    ids: Iterable[str] | None = None, **options: Unpack[known.StatusOptions]
) -> builtins.list[Record]: ...
def status(ids: str | Iterable[str] | None = None, **options: Unpack[known.StatusOptions]) -> Any:
    """The status of one id, or a list for several ids, for a receipt, or for the whole store.

    Needs: store. Options: receipt, matrix_id, state.
    """
    checked = Options("status", known.StatusOptions, options, ids=id_list(ids))
    if isinstance(ids, str) and checked.values.keys() & {"state", "matrixId"}:
        fault = "`state` and `matrix_id` pick among several jobs; give a list of ids, or none"
        raise HeSpmvError("BAD_USAGE", fault)
    found = in_snake_case(session().call("status", checked))
    return found[0] if isinstance(ids, str) else found


def retry(ids: str | Iterable[str] | None = None, **options: Unpack[known.RetryOptions]) -> Any:
    """Redoes what failed or stalled jobs are missing, and returns their status as `status` does.

    Needs: store. Options: receipt, tidy, threads, on_progress.
    """
    checked = Options("retry", known.RetryOptions, options, ids=id_list(ids))
    found = in_snake_case(session().call("retry", checked))
    return found[0] if isinstance(ids, str) else found


def list(**options: Unpack[known.StoreOptions]) -> Record:
    """The `key_sets` and `matrices` in a store. Needs: store."""
    return dict(in_snake_case(session().call("list", Options("list", known.StoreOptions, options))))


def remove(
    ids: str | Iterable[str] = (), **options: Unpack[known.RemoveOptions]
) -> builtins.list[Record]:
    """Deletes jobs, matrices and key sets by id, or old jobs and uploads, and says what went.

    Needs: store. Options: ended, abandoned, older_than (seconds or a timedelta), dry_run.
    """
    checked = Options("remove", known.RemoveOptions, options, ids=id_list(ids))
    ids = checked.values.pop("ids", [])
    if not ids and "pattern" in options:
        fault = "by age, remove takes from every matrix in the store"
        raise HeSpmvError("BAD_USAGE", f"{fault}; leave out `pattern`, or give ids")
    return [*in_snake_case(session().call("remove", checked, ids=ids))]
