"""Publishes one problem and multiplies by it, at the orders of bench/python.ts."""

import json
import os
import sys
import time
import warnings
from pathlib import Path
from typing import Literal

import numpy as np
import scipy.sparse as sp

import he_spmv
from he_spmv._session import session

directory = Path(sys.argv[1])
numbers: Literal["integer", "real"] = "real" if sys.argv[2] == "real" else "integer"
store, keys, pattern = (directory / name for name in ("store", "keys", "pattern"))
# Random values give some rows a warning about their accuracy.
warnings.simplefilter("ignore", he_spmv.HeSpmvWarning)

key_id = he_spmv.keygen(holder="vector", numbers=numbers, store=store, keys=keys)
processes = {"caller": os.getpid(), "child": session().child._process.pid}


def memory(process: str, field: str) -> int:
    status = Path(f"/proc/{processes[process]}/status").read_text()
    return 1024 * int(status.split(f"{field}:")[1].split()[0])


def cpu_seconds() -> float:
    fields = Path(f"/proc/{processes['child']}/stat").read_text().rpartition(")")[2].split()
    return time.process_time() + (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


before = {process: memory(process, "VmRSS") for process in processes}
shape = json.loads((directory / "shape.json").read_text())
A = sp.csr_array(
    (
        np.fromfile(directory / "values.f64", np.float64),
        np.fromfile(directory / "columnIndices.u32", np.int32),
        np.fromfile(directory / "rowPointers.u32", np.int32),
    ),
    shape=(shape["rowCount"], shape["columnCount"]),
)
x = np.fromfile(directory / "x.f64", np.float64)
he_spmv.publish(A, store=store, pattern=pattern, key_id=key_id, threads=1)
print(json.dumps({it: memory(it, "VmHWM") - before[it] for it in processes}), flush=True)

allowed = 1e-11 * abs(A).sum(axis=1).max() * abs(x).max() if numbers == "real" else 0
with he_spmv.open_matrix(store=store, pattern=pattern, keys=keys, threads=1) as M:
    for line in sys.stdin:
        count = int(line)
        cpu = cpu_seconds()
        start = time.perf_counter()
        results = [M @ x for _ in range(count)]
        seconds = {"wall": time.perf_counter() - start, "cpu": cpu_seconds() - cpu}
        np.testing.assert_allclose(results, [A @ x] * count, rtol=0, atol=allowed)
        print(json.dumps({clock: 1000 * it / count for clock, it in seconds.items()}), flush=True)
