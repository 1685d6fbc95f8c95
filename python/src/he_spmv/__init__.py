"""Multiply a sparse matrix by a vector while the values of both stay encrypted.

    y = he_spmv.multiply(A, x)

The work is done by the command `he-spmv`, which starts with the first call and ends with Python.
"""

from ._calls import inspect, keygen, multiply, publish, raise_quota, result, submit
from ._errors import HeSpmvError, HeSpmvWarning
from ._housekeeping import list, remove, retry, status
from ._open_matrix import OpenMatrix, open_matrix
from ._options import Progress
from ._version import __version__

__all__ = [
    "HeSpmvError",
    "HeSpmvWarning",
    "OpenMatrix",
    "Progress",
    "__version__",
    "inspect",
    "keygen",
    "list",
    "multiply",
    "open_matrix",
    "publish",
    "raise_quota",
    "remove",
    "result",
    "retry",
    "status",
    "submit",
]
