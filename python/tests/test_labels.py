"""pandas' labels are matched by name and come back on the result."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from pandas.testing import assert_frame_equal, assert_series_equal

import he_spmv
from he_spmv import HeSpmvWarning, multiply
from support import A, X, assert_exact, command, refused

FRAME = pd.DataFrame(A, index=["low", "mid", "high"], columns=["age", "dose", "mass", "né"])
SERIES = pd.Series(X, index=FRAME.columns, name="ada").iloc[[2, 0, 3, 1]]
BATCH = pd.DataFrame({"ada": SERIES, "bob": SERIES * 3 - 1})
SPARSE = pd.SparseDtype(np.int64, 0)


@pytest.fixture
def M(integers):
    integers.publish(FRAME, save_names=integers.names)
    with integers.open(matrix_names=integers.names) as matrix:
        yield matrix


def test_multiply_matches_and_returns_labels():
    assert_series_equal(multiply(FRAME, SERIES), (FRAME @ SERIES).rename("ada"))
    assert_frame_equal(multiply(FRAME, BATCH), FRAME @ BATCH)
    assert_frame_equal(
        multiply(FRAME.T, BATCH.T, transpose=True, vectors_in="rows"), (FRAME @ BATCH).T
    )
    assert_series_equal(multiply(FRAME, X), FRAME @ X)


def test_bias_and_intercepts_are_matched():
    bias = pd.Series({"high": 300, "low": 100, "mid": 200})
    intercepts = pd.Series({"bob": 7, "ada": -7})
    expected = ((FRAME @ BATCH).add(bias, axis=0) + intercepts).loc[FRAME.index, BATCH.columns]
    assert_frame_equal(multiply(FRAME, BATCH, bias=bias, intercepts=intercepts), expected)
    with refused("BAD_INPUT", 'bias: its labels do not match.*lacks "mid"'):
        multiply(FRAME, BATCH, bias=bias.rename({"mid": "middle"}))


@pytest.mark.parametrize("dtype", ["Int64", SPARSE, pd.SparseDtype(np.int64, 3), object])
def test_other_kinds_of_columns(integers, dtype):
    integers.publish(FRAME.astype(dtype), save_names=integers.names)
    with integers.open(matrix_names=integers.names) as M:
        assert_frame_equal(M @ BATCH.astype(dtype), FRAME @ BATCH)
        assert_frame_equal(M.multiply(BATCH.T.astype(dtype), vectors_in="rows"), (FRAME @ BATCH).T)
        assert_series_equal(M @ SERIES.astype(dtype), (FRAME @ SERIES).rename("ada"))


def test_a_bad_cell_is_named_by_its_labels():
    with refused("BAD_INPUT", r'matrix\["high", "age"\]: the value is NaN'):
        multiply(FRAME.astype("Int64").replace(7, pd.NA), SERIES)
    with refused("BAD_INPUT", r"matrix\['id'\].*(no numbers|type str)"):
        multiply(FRAME.assign(id=list("abc")), SERIES)


@pytest.mark.parametrize(
    ("x", "match"),
    [
        (SERIES.drop("dose"), 'it lacks "dose"'),
        (pd.concat([SERIES, pd.Series({"more": 0})]), 'columns lack "more"'),
        (SERIES.rename({"age": "Age"}), 'lacks "age".*lack "Age"'),
        (SERIES.rename({"age": "dose"}), '"dose" is used more than once'),
        (SERIES.rename({"age": ""}), "empty label"),
        (pd.Series(X), 'lacks "age"'),
        (BATCH.reset_index(drop=True), 'lacks "age"'),
    ],
)
def test_labels_that_do_not_match_are_errors(M, x, match):
    with refused("BAD_INPUT", match):
        M @ x
    with refused("BAD_INPUT", match):
        multiply(FRAME, x)


def test_repeated_labels_of_a_matrix_cannot_be_matched(integers):
    twice = FRAME.set_axis(["a", "a", "b", "c"], axis=1)
    with refused("BAD_INPUT", '"a" is used more than once'):
        multiply(twice, pd.Series({"a": 1, "b": 2, "c": 3}))
    with refused("BAD_INPUT", '"a" is used more than once'):
        integers.publish(twice, save_names=integers.names)
    with refused("BAD_INPUT", '"1" is used more than once'):
        multiply(pd.DataFrame([[1, 2]], columns=[1, "1"]), pd.Series([3, 4], index=["1", 1]))


def test_integer_labels_are_names_and_not_positions():
    shuffled = pd.Series(X, index=[2, 0, 3, 1])
    assert_series_equal(multiply(pd.DataFrame(A), shuffled), pd.DataFrame(A) @ shuffled)
    frame = pd.DataFrame(A, columns=[3, 1, 0, 2])
    assert_series_equal(multiply(frame, pd.Series(X)), frame @ pd.Series(X))


def test_labels_on_several_levels():
    frame = FRAME.set_axis(pd.MultiIndex.from_product([["n", "s"], [1, 2]]), axis=1)
    frame.index = pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)], names=["k", "n"])
    x = pd.Series(X, index=frame.columns[::-1])
    assert_series_equal(multiply(frame, x), frame @ x)


@pytest.mark.parametrize(
    "rows",
    [
        pd.Index([30, 10, 20]),
        pd.Index(["30", "10", "20"]),
        pd.Index([0.5, 1.0, 2.5]),
        pd.to_datetime(["2024-01-01 00:00", "2024-01-01 12:30", "2024-02-01 00:00"]),
    ],
)
def test_row_labels_keep_their_type_through_the_names_file(integers, rows):
    frame = FRAME.set_axis(rows)
    integers.publish(frame, save_names=integers.names)
    with integers.open(matrix_names=integers.names) as M:
        assert_series_equal(M @ X, frame @ X)


def test_labels_with_nothing_to_match(integers):
    with pytest.warns(HeSpmvWarning, match="go by position"):
        assert multiply(A, SERIES).tolist() == (A @ SERIES.to_numpy()).tolist()
    with refused("BAD_INPUT", "strict"):
        multiply(A, SERIES, strict=True)
    with pytest.warns(HeSpmvWarning, match="save_names"):
        integers.publish(FRAME)
    with integers.open() as M, refused("BAD_INPUT", "matrix_names"):
        M @ SERIES
    with refused("BAD_INPUT", "matrix_names"):
        he_spmv.submit(SERIES, **integers.files)


def test_without_the_names_file_only_the_published_order_passes(M, integers):
    with integers.open() as unnamed:
        assert (unnamed @ pd.Series(X, FRAME.columns)).tolist() == (A @ X).tolist()
        for x in (pd.Series(X), SERIES):
            with refused("BAD_INPUT", "matrix_names"):
                unnamed @ x
    with refused("BAD_INPUT", "another order"):
        integers.open(matrix_names=FRAME.columns[::-1])
    with refused("BAD_INPUT", "matrix_names"):
        he_spmv.submit(pd.Series(X), **integers.files)


def test_an_array_takes_given_names(integers):
    names = {"row_names": FRAME.index, "column_names": FRAME.columns}
    assert_frame_equal(multiply(sp.csr_array(A), BATCH, matrix_names=names), FRAME @ BATCH)
    integers.publish(sp.csr_array(A), matrix_names=names, save_names=integers.names)
    with integers.open(matrix_names=integers.names) as M:
        assert M.column_names == [*FRAME.columns]
        assert_frame_equal(M @ BATCH, FRAME @ BATCH)
        assert_exact(M.matvec(X), A @ X)
    with refused("BAD_INPUT", "its 4 columns have no names"):
        multiply(A, BATCH, matrix_names=["age"])


def test_the_names_of_another_matrix_are_refused(M, integers):
    with pytest.warns(HeSpmvWarning, match="kept"):
        integers.publish(A)
    with refused("BAD_INPUT", "these are the names of matrix"):
        integers.open(matrix_names=integers.names)


def test_an_update_is_matched_in_any_order(integers):
    bias = pd.Series([1, 2, 3], index=FRAME.index)
    integers.publish(FRAME.T, transpose=True, bias=bias, save_names=integers.names)
    new = (FRAME * 2 + 1).iloc[[2, 0, 1], [1, 2, 3, 0]]
    with refused("BAD_INPUT", "matrix_names"):
        integers.publish(new, bias=bias, update=True)
    with integers.open(matrix_names=integers.names) as M:
        assert_series_equal(M @ X, FRAME @ X + bias)
        expected = (FRAME * 2 + 1) @ X + bias
        for given in (bias[::-1], bias[new.index].to_numpy()):
            options = {"transpose": True, "update": True, "matrix_names": integers.names}
            integers.publish(new.T, bias=given, **options)
            assert_series_equal(M @ X, expected)


def test_a_receipt_keeps_the_vectors_labels(M, integers):
    files = {**integers.files, "receipt": integers.receipt}
    ids = he_spmv.submit(BATCH, matrix_names=integers.names, **files)
    assert_frame_equal(he_spmv.result(matrix_names=integers.names, **files), FRAME @ BATCH)
    assert_frame_equal(M.result(receipt=integers.receipt, results_in="rows"), (FRAME @ BATCH).T)
    assert_series_equal(M.result(ids[1], receipt=integers.receipt), (FRAME @ BATCH)["bob"])


def test_a_receipt_keeps_the_name_of_a_series(M, integers):
    job = M.submit(SERIES, receipt=integers.receipt)
    assert_series_equal(M.result(job, receipt=integers.receipt), (FRAME @ SERIES).rename("ada"))


def test_the_command_takes_the_files_of_python(M, integers, tmp_path):
    BATCH.to_csv(tmp_path / "x.csv")
    flags = [word for name, path in integers.files.items() for word in (f"--{name}", path)]
    flags += ["--matrix-names", integers.names, "--receipt", integers.receipt]
    command("submit", tmp_path / "x.csv", *flags)
    printed = pd.read_csv(io.StringIO(command("result", *flags)), sep=" ", index_col=0)
    assert_frame_equal(printed.rename_axis(None), FRAME @ BATCH)
    assert_frame_equal(M.result(receipt=integers.receipt), FRAME @ BATCH)


def test_python_takes_the_files_of_the_command(integers, tmp_path):
    FRAME.to_csv(tmp_path / "A.csv")
    flags = ["--store", integers.store, "--pattern", integers.pattern, "--key-id", integers.key_id]
    command("publish", tmp_path / "A.csv", *flags, "--save-names", integers.names)
    assert json.loads(integers.names.read_text())["columnNames"] == [*FRAME.columns]
    with integers.open(matrix_names=integers.names) as M:
        assert_frame_equal(M @ BATCH, FRAME @ BATCH)


SHUFFLED = pd.DataFrame([[1, 2, 3], [40, 50, 60], [700, 800, 900]], [2, 0, 1], [2, 0, 1])
BY_NUMBER = pd.Series([1, 10, 100])


def publish_twice(place, first, second, names):
    place.publish(first, owners=2, hide_pattern=True, matrix_names=names, strict=True)
    place.publish(second, share=2, matrix_names=names, strict=True)


def test_one_list_labels_the_results_of_shares(integers):
    publish_twice(integers, SHUFFLED, SHUFFLED.sort_index(), [2, 0, 1])
    with integers.open(matrix_names=[2, 0, 1]) as M:
        assert_series_equal(M @ BY_NUMBER, 2 * SHUFFLED @ BY_NUMBER)


def test_counted_rows_are_not_taken_for_numbered_columns(integers):
    wide = SHUFFLED.iloc[:2].reset_index(drop=True)
    publish_twice(integers, wide, wide, [2, 0, 1])
    with integers.open(matrix_names=[2, 0, 1]) as M:
        assert_series_equal(M @ BY_NUMBER, 2 * wide @ BY_NUMBER)


def test_rows_whose_labels_are_not_given_get_no_false_ones(integers):
    integers.publish(SHUFFLED, save_names=integers.names)
    x = BY_NUMBER[SHUFFLED.columns]
    with integers.open() as M:
        assert_exact(M @ x, SHUFFLED.to_numpy() @ x.to_numpy())


def test_a_shuffled_index_is_never_dropped_or_trusted_in_silence(integers):
    with refused("BAD_INPUT", "its rows are in the order"):
        integers.publish(SHUFFLED.sort_index(axis=1), strict=True)
    integers.publish(SHUFFLED.to_numpy())
    with refused("BAD_INPUT", "not published with its columns in the order"):
        integers.open(matrix_names=SHUFFLED.columns)


def test_names_that_could_be_meant_either_way_are_refused():
    names = {"row_names": ["r1", "r2"], "column_names": ["c1", "c2"]}
    with refused("BAD_INPUT", "either way round"):
        multiply(np.eye(2), [1, 0], transpose=True, matrix_names=names)
    with refused("BAD_USAGE", "must be a path, a list"):
        multiply(np.eye(2), [1, 0], matrix_names={"a", "b"})
