import shutil

import pytest

from bsi import Store
from shop import Shop


@pytest.fixture(scope="session")
def shop():
    return Shop()


@pytest.fixture(scope="session")
def filled(shop, tmp_path_factory):
    """Only to be read."""
    path = tmp_path_factory.mktemp("filled")
    shop.fill(Store(path, shards=3), ["cents"])
    return path


@pytest.fixture
def store(filled, tmp_path):
    """A copy, in a folder whose name is a glob."""
    return Store(shutil.copytree(filled, tmp_path / "a:b [c] {d},*é%20"))
