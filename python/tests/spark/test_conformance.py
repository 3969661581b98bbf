"""The cases of tests/conformance that a store can take."""

from bsi.spark import Store
from stored_cases import check_cases


def test_the_store(spark, shop, tmp_path):
    check_cases(Store(spark, tmp_path, shards=2), lambda rows: shop.frame(rows).coalesce(1))
