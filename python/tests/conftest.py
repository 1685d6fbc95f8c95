import os
import shlex

import pytest

import he_spmv
from support import CLI, Place

os.environ.setdefault("HE_SPMV_COMMAND", shlex.join(CLI))


def with_keys(folder, numbers):
    place = {"store": folder / "store", "keys": folder / "keys"}
    return {**place, "key_id": he_spmv.keygen(holder="vector", numbers=numbers, **place)}


@pytest.fixture(scope="session")
def integer_keys(tmp_path_factory):
    return with_keys(tmp_path_factory.mktemp("integers"), "integer")


@pytest.fixture(scope="session")
def real_keys(tmp_path_factory):
    return with_keys(tmp_path_factory.mktemp("reals"), "real")


@pytest.fixture
def integers(integer_keys, tmp_path):
    return Place(tmp_path, **integer_keys)


@pytest.fixture
def reals(real_keys, tmp_path):
    return Place(tmp_path, **real_keys)
