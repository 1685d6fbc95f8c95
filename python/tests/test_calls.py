"""The calls, their options, and how they fail and warn."""

import json
import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from pandas.testing import assert_series_equal
from scipy.sparse.linalg import cg, eigsh, gmres

import he_spmv
from he_spmv import HeSpmvWarning
from support import ROOT, A, X, assert_close, assert_exact, refused


def test_three_parties_with_relative_paths(tmp_path, monkeypatch):
    he_spmv.inspect(A)
    # The child has started elsewhere.
    monkeypatch.chdir(tmp_path)
    place = {"store": "store", "keys": "keys", "pattern": "A.pattern"}
    key_id = he_spmv.keygen(holder="matrix", numbers="integer", max_vector=np.int64(64), **place)
    matrix_id = he_spmv.publish(A, key_id=key_id, quota=8, vectors_per_job=2, **place)
    assert (tmp_path / "A.pattern").exists()
    assert he_spmv.inspect("A.pattern")["range"]["max_vector"] == 64

    sender = {"store": "store", "pattern": "A.pattern"}
    batch = np.stack([X, -X, X // 2], axis=1)
    one = he_spmv.submit(X, **sender)
    heard = []
    ids = he_spmv.submit(batch, receipt="x.receipt", on_submitted=heard.append, **sender)
    assert heard == ids
    assert_exact(he_spmv.result(one, wait=True, timeout=float("inf"), **place), A @ X)
    assert_exact(he_spmv.result(ids, **place), A @ batch)
    assert_exact(he_spmv.result(receipt="x.receipt", results_in="rows", **place), (A @ batch).T)

    assert he_spmv.status(one, **place)["chunks_done"] == 1
    assert he_spmv.retry(one, **place)["state"] == "done"
    assert [it["id"] for it in he_spmv.status(receipt="x.receipt", **place)] == ids
    assert len(he_spmv.status(state="done", **place)) == 3
    he_spmv.raise_quota(quota=10, **place)
    [listed] = he_spmv.list(**place)["matrices"]
    assert (listed["matrix_id"], listed["quota_left"]) == (matrix_id, 4)

    assert he_spmv.remove(ended=True, older_than=timedelta(days=1), store="store") == []
    assert len(he_spmv.remove(ended=True, older_than=0, dry_run=True, store="store")) == 3
    he_spmv.remove([one, *ids, matrix_id, key_id], **place)
    assert he_spmv.list(**place)["key_sets"] == []


def test_three_owners_in_any_order(integers):
    names = ["north", "east", "west"]
    rng = np.random.default_rng(2)
    shares = [pd.DataFrame(rng.integers(-9, 9, (3, 3)), names, names) for _ in range(3)]
    x = pd.Series([5, -7, 11], names)
    integers.publish(shares[0], owners=3, share_bound=100, save_names=integers.names)
    integers.publish(shares[1].iloc[::-1, [1, 2, 0]], share=2, matrix_names=integers.names)
    listed = he_spmv.list(store=integers.store)["matrices"]
    assert [it["missing_shares"] for it in listed if it.get("owners") == 3] == [[3]]
    assert he_spmv.inspect(integers.pattern, store=integers.store)["missing_shares"] == [3]
    with refused("SHARES_MISSING", "3"):
        he_spmv.submit(x.to_numpy(), **integers.files)
    with refused("BAD_INPUT", "matrix_names"):
        integers.publish(shares[2].iloc[::-1], share=3)
    with refused("BAD_INPUT", '"East"'):
        misspelt = shares[2].rename(columns={"east": "East"})
        integers.publish(misspelt, share=3, matrix_names=integers.names)
    # An owner need not have every row and column.
    part = shares[2].loc[["west", "north"], ["east"]]
    integers.publish(part, share=3, matrix_names=integers.names)
    total = shares[0] + shares[1] + part.reindex(index=names, columns=names, fill_value=0)
    with integers.open(matrix_names=integers.names) as M:
        assert_series_equal(M @ x[::-1], total @ x)


def test_an_open_matrix(integers):
    matrix_id = integers.publish(A, intercept=True)
    with integers.open(pattern=integers.pattern.read_bytes()) as M:
        assert (M.shape, M.dtype, M.matrix_id) == (A.shape, np.int64, matrix_id)
        assert_exact(M.result(M.submit(X)), A @ X)
        assert_exact(M.multiply(X, intercepts=5), A @ X + 5)
    M.close()
    with refused("BAD_USAGE", "closed"):
        M @ X


def test_the_solvers_of_scipy(reals):
    matrix = sp.diags_array([-1.0, 4.0, -1.0], offsets=[-1, 0, 1], shape=(8, 8))
    dense, b = matrix.toarray(), np.arange(8.0)
    reals.publish(matrix)
    with reals.open() as M:
        assert_close(M @ b, dense, b)
        for solve in (cg, gmres):
            x, info = solve(M, b, rtol=1e-9)
            assert info == 0
            np.testing.assert_allclose(x, np.linalg.solve(dense, b), atol=1e-7)
        values = eigsh(M, k=2, tol=1e-8, v0=b + 1, return_eigenvectors=False)
        np.testing.assert_allclose(np.sort(values), np.linalg.eigvalsh(dense)[-2:], atol=1e-7)


def test_a_bound_past_doubles_is_not_rounded():
    found = he_spmv.inspect(A, max_row_sum=2**55 + 1, max_vector=2)
    assert found["range"]["max_row_sum"] == 2**55 + 1


def test_inspect_gives_the_share_bound_as_a_number():
    for matrix, bound in [(A, 100), (A / 2, 7.5)]:
        found = he_spmv.inspect(matrix, holder="vector", owners=3, share_bound=bound)
        assert (found["owners"], found["share_bound"]) == (3, bound)


def test_callbacks():
    stats, progress = [], []
    he_spmv.multiply(A, X, on_stats=stats.append, on_progress=progress.append)
    assert stats[0]["vectors_per_job"] == 1
    ended = [it.phase for it in progress if it.done == it.total]
    assert ended == ["encrypt_matrix", "encrypt_vector", "evaluate", "decrypt"]


def test_errors_name_the_arguments_of_python(integers):
    integers.publish(A)
    with refused("OUT_OF_RANGE", "larger `max_vector`") as caught:
        he_spmv.submit(X * 2**30, **integers.files)
    assert pickle.loads(pickle.dumps(caught.value)).code == "OUT_OF_RANGE"
    with refused("BAD_USAGE", "`keys`"):
        he_spmv.submit(X, store=integers.store, pattern=integers.pattern)
    with refused("BAD_USAGE", "vectors_per_job.* must be a whole number"):
        integers.publish(A, vectors_per_job=0)
    with refused("BAD_USAGE", "transpose.* must be"):
        he_spmv.multiply(A, X, transpose="yes")
    with refused("BAD_USAGE", "did you mean `hide_pattern`"):
        integers.publish(A, hide_patern=True)
    with refused("BAD_USAGE", "publish has no option `dry_run`"):
        integers.publish(A, dry_run=True)
    with refused("BAD_USAGE", "list needs `store`"):
        he_spmv.list()
    with refused("BAD_USAGE", "needs `key_id`"):
        he_spmv.publish(A, store=integers.store, pattern=integers.pattern)
    with refused("BAD_INPUT", "drop `save_names`"):
        integers.publish(A, save_names=integers.names)
    with refused("BAD_USAGE", "is not a store"):
        he_spmv.list(store="s3://bucket/path")


def test_warnings_point_at_the_caller(reals):
    uneven = np.diag([1e12, 1e-3])
    with pytest.warns(HeSpmvWarning, match="row") as caught:
        reals.publish(uneven)
    assert caught[0].filename.endswith("support.py")
    with refused("BAD_INPUT", "strict"):
        reals.publish(uneven, strict=True)


def test_the_version_is_that_of_the_command():
    assert he_spmv.__version__ == json.loads((ROOT / "package.json").read_text())["version"]


def test_a_solver_cannot_take_a_matrix_with_a_bias(integers):
    integers.publish(A, bias=[1, 2, 3])
    with integers.open() as M, refused("BAD_USAGE", "no linear operator"):
        M.matvec(X)


def test_removal_by_age_does_not_pretend_to_keep_to_one_matrix(tmp_path):
    with refused("BAD_USAGE", "every matrix"):
        he_spmv.remove(store=tmp_path, pattern="A.pattern", ended=True, older_than=0)
