"""Every kind of array gives the plain product, or is refused."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import he_spmv
from he_spmv import multiply
from support import A, X, assert_close, assert_exact, refused

FORMATS = ["csr", "csc", "coo", "bsr", "dia", "dok", "lil"]
SPARSE = [f"{form}_{kind}" for form in FORMATS for kind in ("array", "matrix")]
WIDE = 2**53 + 1
HAS_LONG = np.finfo(np.longdouble).nmant > 60


@pytest.fixture
def M(integers):
    integers.publish(A)
    with integers.open() as matrix:
        yield matrix


@pytest.mark.parametrize("kind", SPARSE)
def test_sparse_formats_as_matrix_and_as_batch(integers, kind):
    make = getattr(sp, kind)
    integers.publish(make(A))
    batch = np.array([[1, 0], [0, 2], [0, -3], [4, 0]])
    with integers.open() as M:
        assert_exact(M @ make(batch), A @ batch)
        assert_exact(M.multiply(make(batch.T), vectors_in="rows"), batch.T @ A.T)


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


LAYOUTS = {
    "fortran": np.asfortranarray,
    "big-endian": lambda it: it.astype(">i8"),
    "strided": lambda it: np.repeat(it, 2, axis=-1)[..., ::2],
    "reversed": lambda it: it[::-1].copy()[::-1],
    "unaligned": unaligned,
    "objects": lambda it: it.astype(object),
    "nothing masked": np.ma.array,
    "list": lambda it: it.tolist(),
    "np.matrix": lambda it: it.view(np.matrix),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_any_order_in_memory(integers, layout):
    batch = np.stack([X, -2 * X + 1], axis=1)
    integers.publish(layout(A))
    with integers.open() as M:
        assert_exact(M @ layout(batch), A @ batch)


@pytest.mark.parametrize("dtype", [*"?bBhHiIlLefdg", ">f4", ">f8", ">u2"])
def test_any_real_type(M, dtype):
    x = np.array([100, 0, 127, 1]).astype(dtype)
    assert_exact(M @ x, A @ x.astype(np.int64))


def test_the_types_decide_between_integers_and_reals():
    small = np.full((1, 3), 100, np.int8)
    assert_exact(multiply(small, small[0]), [30_000])
    assert_exact(multiply(A > 0, X > 0), (A > 0).astype(int) @ (X > 0))
    assert_close(multiply(A * 1e12, X * 1e12), A * 1e12, X * 1e12)
    halves = (A / 10).astype(np.float16)
    assert_close(multiply(halves, X), halves, X)
    assert_exact(multiply(A * 1.0, X, numbers="integer"), A @ X)
    assert multiply(A, X, bias=np.zeros(3)).dtype == np.float64
    assert he_spmv.inspect(A * 1.0)["numbers"] == "real"


@pytest.mark.parametrize(
    "row",
    [
        np.array([[WIDE, 2]]),
        np.array([[WIDE, 2]], np.uint64),
        sp.csr_array(np.array([[WIDE, 2]])),
        [[WIDE, 2.0]],
        [[np.uint64(WIDE), np.int64(2)]],
        pd.DataFrame({0: [WIDE], 1: [2.0]}),
        pd.DataFrame({0: np.array([WIDE], np.uint64), 1: [2]}),
        pd.DataFrame([[WIDE, 2]], dtype="Int64"),
        pd.DataFrame([[WIDE, 2]]).astype(pd.SparseDtype(np.int64, 0)),
        *([np.array([[WIDE, 2]], np.longdouble)] if HAS_LONG else []),
    ],
)
def test_integers_past_doubles_stay_exact(row):
    assert_exact(np.asarray(multiply(row, [3, -1], numbers="integer")), [3 * WIDE - 2])


def test_a_wide_vector_and_bias_stay_exact():
    y = multiply([[1, -1]], np.array([-WIDE, 4]), bias=[-WIDE])
    assert_exact(y, [-2 * WIDE - 4])


def test_integers_past_the_exact_range_never_wrap():
    huge = np.array([[2**64 - 1, 1]], np.uint64)
    with refused("OUT_OF_RANGE", 'numbers="real"'):
        multiply(huge, [1, 1])
    assert_close(multiply(huge, [1, 1], numbers="real"), huge, [1, 1])
    with refused("OUT_OF_RANGE", "2\\^58"):
        multiply(np.array([[-(2**63)]]), [1])
    with refused("BAD_INPUT", "past 64 bits"):
        multiply([[2**70]], [1])


def test_duplicates_are_summed_without_overflow_and_the_input_is_kept():
    data = np.array([100, 5, 100, 100], np.int8)
    coo = sp.coo_array((data, ([0, 1, 0, 0], [1, 0, 1, 1])), shape=(2, 2))
    assert_exact(multiply(coo, [1, 2]), [600, 5])
    for kind, expected in [(sp.csr_array, [615, 0]), (sp.csc_array, [15, 900])]:
        unsorted = kind((data, [1, 0, 1, 1], [0, 4, 4]), shape=(2, 2))
        assert_exact(multiply(unsorted, [3, 2]), expected)
        assert unsorted.indices.tolist() == [1, 0, 1, 1]
    assert coo.nnz == 4


def test_stored_zeros_and_the_zeros_of_a_dense_array_are_entries():
    stored = sp.csr_array(([0, 1], [0, 1], [0, 1, 2]))
    assert he_spmv.inspect(stored)["entries"] == 2
    assert he_spmv.inspect(A)["entries"] == A.size
    frame = pd.DataFrame(A).astype(pd.SparseDtype(int, 0))
    assert he_spmv.inspect(frame)["entries"] == np.count_nonzero(A)


def test_a_matrix_without_entries():
    assert_exact(multiply(sp.csr_array((2, 3), dtype=int), [1, 2, 3]), [0, 0])


def test_an_array_of_many_pieces():
    dense = np.random.default_rng(1).integers(-9, 9, (300, 250)).T
    x = np.arange(300)
    assert_exact(multiply(dense, x), dense @ x)
    mixed = pd.DataFrame(dense).astype({0: np.int8, 1: "Int32"})
    assert_exact(multiply(mixed, x).to_numpy(), dense @ x)


@pytest.mark.parametrize("index", [-1, 4, 2**32 + 1])
def test_a_corrupt_index_is_refused(index):
    matrix = sp.csr_array(A)
    matrix.indices = matrix.indices.astype(np.int64)
    matrix.indices[0] = index
    with refused("BAD_INPUT", "index"):
        multiply(matrix, X)


def test_vectors_are_columns_as_in_numpy(M):
    square = np.arange(16).reshape(4, 4)
    assert_exact(M @ square, A @ square)
    assert_exact(M @ square.tolist(), A @ square)
    assert_exact(M.multiply(sp.csr_array(square)), A @ square)
    assert_exact(M.multiply(square, vectors_in="rows"), square @ A.T)
    assert_exact(M @ X[:, None], A @ X[:, None])
    with refused("BAD_INPUT", 'vectors_in="rows"'):
        M @ square[:2]
    with refused("BAD_INPUT", "square list"):
        M.multiply([*square])
    with refused("BAD_USAGE", "vectors_in"):
        M.multiply(square, vectors_in="row")


@pytest.mark.parametrize("kind", [sp.coo_array, sp.csr_array, sp.dok_array])
def test_a_sparse_vector_of_one_dimension(M, kind):
    x = np.array([0, 5, 0, -2])
    assert_exact(M @ kind(x), A @ x)


@pytest.mark.parametrize("left", [X[:3], [1, 2, 3], pd.Series(X[:3]), pd.DataFrame(A.T)])
def test_x_at_m_is_refused(M, left):
    with refused("BAD_USAGE", "transpose=True"):
        left @ M


def test_sparse_x_at_m_is_refused(M):
    with refused("BAD_USAGE", "transpose=True"):
        sp.csr_array(A.T) @ M


def test_fractions_never_reach_an_integer_matrix(M):
    with refused("BAD_INPUT", r'0.5 is not an integer.*numbers="real"'):
        M @ np.array([1, 0.5, 0, 0])
    if HAS_LONG:
        with refused("BAD_INPUT", "too small for doubles"):
            M @ (np.ones(4, np.longdouble) + np.longdouble(2) ** -60)
        with refused("BAD_INPUT", "range of doubles"):
            M @ np.array(["1e-400", "0.5", "0", "0"], np.longdouble)


@pytest.mark.parametrize(
    ("x", "match"),
    [
        (np.array([1, np.nan, 0, 0]), r"x\[1\]: the value is NaN"),
        (np.array([[0, 0], [0, 0], [0, 0], [0, np.inf]]), r"x\[3, 1\]: the value is infinite"),
        (sp.csr_array(np.array([[0, 0], [0, 0], [0, np.nan], [0, 0]])), r"x\[2, 1\]"),
        ([2**60, np.nan, 0, 0], "NaN"),
        (X + 0j, "complex"),
        ([1, 2, 3, 1j], "complex"),
        (sp.csr_array(X[:, None] + 0j), "complex"),
        (pd.Series(X + 0j), "complex"),
        (np.ma.array(X, mask=[0, 1, 0, 0]), "masked"),
        ([np.ma.array([1], mask=[1])] * 4, "masked"),
        ([1, np.ma.masked, 3, 4], "masked"),
        (pd.Series([1, None, 3, 4], dtype="Int64"), "NaN or missing"),
        (pd.Series([1, None, 3, 4], dtype="Float64"), "missing"),
        (pd.Series([1, np.nan, 3, 4], dtype="Sparse[float]"), "NaN"),
        (pd.Series([1, 2, 3, 4], dtype="category"), "category"),
        (pd.Series(list("1234")), "no numbers|type str"),
        (X.astype("datetime64[s]"), "no numbers"),
        (X.astype("timedelta64[s]"), "no numbers"),
        (X.astype(str), "no numbers"),
        ([1, 2, None, 4], "NoneType"),
        ([1, 2, Fraction(1, 3), 4], "Fraction"),
        ([[1], [2], [3], [4, 5]], "equally long"),
        ([pd.Series([1])] * 4, "lose their labels"),
        (dict(enumerate(X)), "dict is not supported"),
        (np.zeros((4, 1, 1)), "3 dimensions"),
        (np.zeros((4, 0)), "no vector"),
        (X[:3], "3 entries, but the matrix has 4 columns"),
    ],
)
def test_what_is_no_vector_is_refused(M, x, match):
    with refused("BAD_INPUT", match):
        M @ x


@pytest.mark.parametrize("make", [np.array, sp.csr_array, sp.csc_array, sp.coo_array])
def test_nan_in_a_matrix_is_named(make):
    with refused("BAD_INPUT", r"matrix\[2, 0\]: the value is NaN"):
        multiply(make(np.where(A == 7, np.nan, A)), X)


def test_a_matrix_past_the_limit_is_not_sent():
    with refused("LIMIT_EXCEEDED", "entries"):
        multiply(np.broadcast_to(1.0, (2**15, 2**15)), np.ones(2**15))


def test_changing_an_array_during_a_call_changes_nothing():
    matrix, x = A.copy(), X.copy()

    def spoil(progress):
        matrix[:] = x[:] = 0

    y = multiply(matrix, x, on_progress=spoil)
    assert not x.any()
    assert_exact(y, A @ X)
    assert y.flags.writeable
