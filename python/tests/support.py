import contextlib
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np
import pytest

import he_spmv

ROOT = Path(__file__).parents[2]
CLI = ["node", str(ROOT / "dist/cli.js")]

A = np.array([[2, 0, -1, 0], [0, 3, 5, 0], [7, 0, 0, -4]])
X = np.array([10, -20, 30, 1])


class Place:
    """A store whose vector owner holds the key, and the files of one matrix in it."""

    def __init__(self, folder, store, keys, key_id):
        self.store = store
        self.key_id = key_id
        self.pattern = folder / "A.pattern"
        self.names = folder / "A.names"
        self.receipt = folder / "x.receipt"
        self.files = {"store": store, "pattern": self.pattern, "keys": keys}

    def publish(self, matrix, **options):
        if not {"update", "share"} & options.keys():
            options["key_id"] = self.key_id
        return he_spmv.publish(matrix, store=self.store, pattern=self.pattern, **options)

    def open(self, **options):
        return he_spmv.open_matrix(**{**self.files, **options})

    def in_source(self):
        return repr({name: str(path) for name, path in self.files.items()})


@contextlib.contextmanager
def refused(code, match):
    with pytest.raises(he_spmv.HeSpmvError, match=match) as caught:
        yield caught
    assert caught.value.code == code
    assert " --" not in str(caught.value)


def assert_exact(y, expected):
    assert type(y) is np.ndarray
    assert y.dtype == np.int64
    assert y.tolist() == np.asarray(expected).tolist()


def assert_close(y, matrix, x):
    """Within the stated accuracy."""
    matrix, x = np.asarray(matrix, float), np.asarray(x, float)
    assert np.asarray(y).dtype == np.float64
    assert np.shape(y) == (matrix @ x).shape
    allowed = 1e-11 * np.abs(matrix).sum(axis=1).max() * np.abs(x).max()
    assert np.abs(np.asarray(y) - matrix @ x).max() <= allowed


def command(*words):
    done = subprocess.run([*CLI, *map(str, words)], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@contextlib.contextmanager
def python(source, **options):
    """Another Python, in a process group of its own as a shell would start it."""
    words = [sys.executable, "-u", "-c", textwrap.dedent(source)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, start_new_session=True, **{**pipes, **options}) as process:
        try:
            yield process
        finally:
            process.kill()


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, check=False)
    return state.returncode == 0 and not state.stdout.strip().startswith(b"Z")


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)
