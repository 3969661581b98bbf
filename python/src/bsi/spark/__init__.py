"""A store of metrics on Apache Spark: logs become vectors once, and every experiment is scored from those."""

from importlib.util import find_spec

if find_spec("pyspark") is None:
    raise ModuleNotFoundError('bsi.spark needs PySpark: pip install "bsi-vector[spark]"', name="pyspark")

from bsi._errors import ConflictError
from bsi._store.query import Query
from bsi.spark._store import Store

__all__ = ["ConflictError", "Query", "Store"]
