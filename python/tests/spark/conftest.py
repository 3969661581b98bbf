import shutil

import pytest

from bsi.spark import Store
from cluster import local_cluster
from shop import Shop


@pytest.fixture(scope="session")
def spark():
    # Small batches, so that a day of a shard comes in several.
    with local_cluster({"spark.sql.execution.arrow.maxRecordsPerBatch": "97"}) as session:
        yield session


@pytest.fixture(scope="session")
def shop(spark):
    return Shop(spark)


@pytest.fixture(scope="session")
def filled(spark, shop, tmp_path_factory):
    """Only to be read."""
    path = tmp_path_factory.mktemp("filled")
    shop.fill(Store(spark, path, shards=3), ["cents"])
    return path


@pytest.fixture
def store(spark, filled, tmp_path):
    """A copy, in a folder whose name is a glob."""
    return Store(spark, shutil.copytree(filled, tmp_path / "a [b] {c},*é%20"))
