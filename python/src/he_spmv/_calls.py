"""The calls of the two owners and the key holder."""

import os
from collections.abc import Iterable
from typing import Any, Unpack

from . import _options as known
from ._errors import HeSpmvError
from ._labels import Names, given_names, index_of
from ._options import Options, Path, Side, absolute, in_snake_case
from ._results import check_results_in, fetched, product, rows_of
from ._session import session
from ._tables import Table, flat_table, matrix_table, vector_table


def message(table: Table | None) -> dict[str, Any] | None:
    return table.message() if table else None


def id_list(ids: str | Iterable[str] | None) -> Iterable[str] | None:
    return [ids] if isinstance(ids, str) else ids


def multiply(
    matrix: Any,
    x: Any,
    *,
    vectors_in: Side | None = None,
    bias: Any = None,
    intercepts: Any = None,
    matrix_names: Names | None = None,
    **options: Unpack[known.MultiplyOptions],
) -> Any:
    """Computes `matrix @ x` under encryption, playing all parties with throwaway keys.

    The result is exact, as int64, if all operands have integer types, and otherwise float64. An `x`
    with two dimensions has a vector in each column, as in NumPy. With `vectors_in="rows"` both the
    vectors and their results are rows. Labels are matched by name and come back on the result.

    Options: numbers, transpose, layout, max_growth, threads, strict, on_progress, on_stats.
    """
    checked = Options("multiply", known.MultiplyOptions, options)
    table, vectors = matrix_table(matrix), vector_table(x, vectors_in)
    answer = session().call(
        "multiply",
        checked,
        matrix=table.message(),
        x=vectors.message(),
        bias=message(flat_table(bias, "bias")),
        intercepts=message(flat_table(intercepts, "intercepts")),
        names=given_names(matrix_names),
    )
    rows = table.column_labels if options.get("transpose") else table.row_labels
    if "rowLabels" in answer:
        rows = index_of(answer["rowLabels"])
    return product(answer["vectors"], vectors, rows)


def inspect(
    matrix: Any, *, bias: Any = None, **options: Unpack[known.InspectOptions]
) -> dict[str, Any]:
    """The plan, the bytes and the cost of a matrix, or of the pattern file at a path.

    Options for a matrix: numbers, holder, max_row_sum, max_vector, layout, transpose, intercept,
    hide_pattern, vectors_per_job, max_growth, owners, share_bound, strict.
    """
    checked = Options("inspect", known.InspectOptions, options)
    if isinstance(matrix, str | os.PathLike):
        if bias is not None or checked.values.keys() - {"store", "strict"}:
            fault = f"{matrix} is a pattern file, whose plan is made; give no option but `store`"
            raise HeSpmvError("BAD_USAGE", fault)
        answer = session().call("inspectPattern", checked, path=absolute("matrix", matrix))
    else:
        table, bias = matrix_table(matrix), flat_table(bias, "bias")
        answer = session().call("inspect", checked, matrix=table.message(), bias=message(bias))
    if "range" in answer:
        answer["range"] = {name: int(digits) for name, digits in answer["range"].items()}
    if "shareBound" in answer:
        answer["shareBound"] = (int if "range" in answer else float)(answer["shareBound"])
    return dict(in_snake_case(answer))


def keygen(**options: Unpack[known.KeygenOptions]) -> str:
    """Makes a key set, keeps its secret key in the directory `keys`, and returns the key id.

    Needs: store, keys, holder ("matrix" or "vector"), numbers ("integer" or "real").
    Options: max_row_sum, max_vector, layout.
    """
    return str(session().call("keygen", Options("keygen", known.KeygenOptions, options)))


def publish(
    matrix: Any,
    *,
    bias: Any = None,
    save_names: Path | None = None,
    matrix_names: Names | None = None,
    **options: Unpack[known.PublishOptions],
) -> str:
    """Encrypts and uploads a matrix, writes its pattern file, and returns the matrix id.

    `save_names` writes its labels to a file, by which other parties match theirs. `matrix_names`
    labels an array, or puts a DataFrame in the order of such a file.

    With `owners`, the matrix is the first of several shares. Each other owner gives `share` and the
    same pattern file, and no `key_id`.

    Needs: store, pattern, key_id, and keys if the matrix owner holds the key.
    Options: transpose, intercept, hide_pattern, vectors_per_job, max_growth, quota, update,
    owners, share_bound, share, threads, strict, on_progress.
    """
    matrix_id = session().call(
        "publish",
        Options("publish", known.PublishOptions, options),
        matrix=matrix_table(matrix).message(),
        bias=message(flat_table(bias, "bias")),
        names=given_names(matrix_names),
        saveNames=None if save_names is None else absolute("save_names", save_names),
    )
    return str(matrix_id)


def raise_quota(**options: Unpack[known.RaiseQuotaOptions]) -> str:
    """Raises a matrix's quota to a new total. Needs: store, pattern, quota."""
    checked = Options("raise_quota", known.RaiseQuotaOptions, options)
    return str(session().call("raiseQuota", checked))


def submit(
    x: Any,
    *,
    vectors_in: Side | None = None,
    intercepts: Any = None,
    matrix_names: Names | None = None,
    **options: Unpack[known.SubmitOptions],
) -> Any:
    """Starts the jobs. Returns the id of one vector, or a list of ids if `x` has two dimensions.

    Needs: store, pattern, and keys if the vector owner holds the key.
    Options: receipt, names, tidy, threads, strict, on_progress, on_submitted.
    """
    checked = Options("submit", known.SubmitOptions, options)
    vectors = vector_table(x, vectors_in)
    ids = session().call(
        "submit",
        checked,
        x=vectors.message(),
        intercepts=message(flat_table(intercepts, "intercepts")),
        names=given_names(matrix_names),
    )
    return ids[0] if len(vectors.axes) == 1 else ids


def result(
    ids: str | Iterable[str] | None = None,
    *,
    results_in: Side = "columns",
    matrix_names: Names | None = None,
    **options: Unpack[known.ResultOptions],
) -> Any:
    """Downloads and decrypts y for one id, or a column for each of several ids or of a receipt's.

    Needs: store, pattern, keys. Options: receipt, wait, timeout, threads, strict, on_progress.
    """
    check_results_in(results_in)
    checked = Options("result", known.ResultOptions, options, ids=id_list(ids))
    answer = session().call("result", checked, names=given_names(matrix_names))
    return fetched(answer, ids, rows_of(answer), results_in)
