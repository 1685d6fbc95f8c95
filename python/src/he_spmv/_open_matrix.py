"""A published matrix that stays loaded for many products."""

import weakref
from collections.abc import Iterable
from typing import Any, NoReturn, Self, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _options as known
from ._calls import id_list, message
from ._errors import HeSpmvError
from ._labels import Names, given_names
from ._options import Options, Side
from ._results import check_results_in, fetched, product, rows_of
from ._session import new_id, session
from ._tables import Table, flat_table, vector_table

NO_OPTIONS = Options("OpenMatrix", known.MatrixMultiplyOptions, {})


def open_matrix(
    *, matrix_names: Names | None = None, **options: Unpack[known.OpenOptions]
) -> "OpenMatrix":
    """Reads the pattern and the keys once, for any number of products. Use it in a `with`.

    `matrix_names` is the file that `save_names` wrote. With it, labels are matched and come back.

    Needs: store, pattern, and keys for the key holder. Options: threads, strict.
    """
    return OpenMatrix(Options("open_matrix", known.OpenOptions, options), given_names(matrix_names))


class _Handle:
    """The matrix as one child has it open. The child closes it when this goes."""

    def __init__(self) -> None:
        self.session = session()
        self.number = new_id()
        weakref.finalize(self, self.session.tell, "close", handle=self.number)

    def call(self, name: str, options: Options, **arguments: Any) -> Any:
        return self.session.call(name, options, handle=self.number, **arguments)


class OpenMatrix:
    """What `open_matrix` returns. `M @ x` works, and SciPy's solvers take it as an operator.

    Any number of threads may use it at once.
    """

    ndim = 2
    # These make NumPy and pandas leave `x @ M` to __rmatmul__.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def __init__(self, options: Options, names: object) -> None:
        self._options = options
        self._names = names
        self._closed = False
        self._handle, found = self._open()
        self.matrix_id: str = found["matrixId"]
        self.shape: tuple[int, int] = (found["rowCount"], found["columnCount"])
        self.numbers: known.Kind = found["numbers"]
        self.dtype: np.dtype[Any] = np.dtype(np.int64 if self.numbers == "integer" else np.float64)
        self.column_names: list[str] | None = found.get("columnNames")
        self._row_labels = found.get("rowLabels")
        self._rows = rows_of(found)
        self.row_names: list[str] | None = self._row_labels and self._row_labels["names"]
        self._biased = found.get("biased")

    def _open(self) -> tuple[_Handle, Any]:
        handle = _Handle()
        return handle, handle.call("open", self._options, names=self._names)

    def _call(self, name: str, options: Options, **arguments: Any) -> Any:
        if self._closed:
            fault = f"matrix {self.matrix_id} has been closed; call open_matrix again"
            raise HeSpmvError("BAD_USAGE", fault)
        # The child has died, or this is a fork. Threads may race here: a loser's handle is closed.
        if self._handle.session.child.failure:
            handle, found = self._open()
            now = (found["matrixId"], found.get("columnNames"), found.get("rowLabels"))
            if now != (self.matrix_id, self.column_names, self._row_labels):
                fault = f"the files of matrix {self.matrix_id} have changed since it was opened"
                raise HeSpmvError("WRONG_PATTERN", f"{fault}; call open_matrix again")
            self._handle = handle
        return self._handle.call(name, options, **arguments)

    def _send(self, name: str, options: Options, x: Table, intercepts: Any = None) -> Any:
        intercepts = message(flat_table(intercepts, "intercepts"))
        return self._call(name, options, x=x.message(), intercepts=intercepts)

    def multiply(
        self,
        x: Any,
        *,
        vectors_in: Side | None = None,
        intercepts: Any = None,
        **options: Unpack[known.MatrixMultiplyOptions],
    ) -> Any:
        """Submits, waits and decrypts. `x` and the result are as in `he_spmv.multiply`.

        Options: timeout, strict, on_progress.
        """
        checked = Options("OpenMatrix.multiply", known.MatrixMultiplyOptions, options)
        vectors = vector_table(x, vectors_in)
        answer = self._send("matrix.multiply", checked, vectors, intercepts)
        return product(answer["vectors"], vectors, self._rows)

    def __matmul__(self, x: Any) -> Any:
        return self.multiply(x, vectors_in="columns")

    def matvec(self, x: Any) -> NDArray[Any]:
        """As `M @ x`, but the result never has labels. SciPy's solvers call this."""
        if self._biased:
            fault = (
                "this matrix adds a bias, so it is no linear operator and would mislead a solver"
            )
            raise HeSpmvError("BAD_USAGE", f"{fault}; use M @ x, or publish it without `bias`")
        vectors = vector_table(x, "columns")
        results = self._send("matrix.multiply", NO_OPTIONS, vectors)["vectors"]
        return np.asarray(results[0]) if len(vectors.axes) == 1 else np.stack(results, axis=1)

    def __rmatmul__(self, x: object) -> NoReturn:
        fault = "only M @ x is possible; for x @ M, publish the matrix with `transpose=True`"
        raise HeSpmvError("BAD_USAGE", fault)

    def __array__(self, *args: object, **options: object) -> NoReturn:
        fault = "an encrypted matrix is no array, and only M @ x is possible"
        raise HeSpmvError("BAD_USAGE", f"{fault}; for x @ M, publish it with `transpose=True`")

    def submit(
        self,
        x: Any,
        *,
        vectors_in: Side | None = None,
        intercepts: Any = None,
        **options: Unpack[known.MatrixSubmitOptions],
    ) -> Any:
        """As `he_spmv.submit`. Options: receipt, names, tidy, strict, on_progress, on_submitted."""
        checked = Options("OpenMatrix.submit", known.MatrixSubmitOptions, options)
        vectors = vector_table(x, vectors_in)
        ids = self._send("matrix.submit", checked, vectors, intercepts)
        return ids[0] if len(vectors.axes) == 1 else ids

    def result(
        self,
        ids: str | Iterable[str] | None = None,
        *,
        results_in: Side = "columns",
        **options: Unpack[known.MatrixResultOptions],
    ) -> Any:
        """As `he_spmv.result`. Options: receipt, wait, timeout, strict, on_progress."""
        check_results_in(results_in)
        checked = Options("OpenMatrix.result", known.MatrixResultOptions, options, ids=id_list(ids))
        return fetched(self._call("matrix.result", checked), ids, self._rows, results_in)

    def close(self) -> None:
        """Waits for the calls under way, and refuses any later one."""
        self._closed = True
        if not self._handle.session.child.failure:
            self._handle.call("close", NO_OPTIONS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *rest: object) -> None:
        if kind is None:
            return self.close()
        # After Ctrl-C, the caller must not wait for work that has yet to stop.
        self._closed = True
        self._handle.session.tell("close", handle=self._handle.number)

    def __repr__(self) -> str:
        rows, columns = self.shape
        return f"<encrypted {rows} × {columns} matrix of {self.numbers}s, {self.matrix_id}>"
