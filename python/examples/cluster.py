"""A Spark cluster on this machine: a master, two workers and two executor processes, on loopback only."""

import atexit
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp

import pyspark
from pyspark.sql import SparkSession

LOOPBACK = "127.0.0.1"


@cache
def scratch_folder() -> str:
    """One until Python ends, because the JVM outlives a session and keeps the first that it was given."""
    folder = mkdtemp(prefix="bsi-spark-")
    atexit.register(rmtree, folder, ignore_errors=True)
    return folder


@contextmanager
def local_cluster(
    settings: Mapping[str, str] | None = None, master: str = "local-cluster[2,1,2048]"
) -> Iterator[SparkSession]:
    scratch = scratch_folder()
    os.environ.update(
        SPARK_LOCAL_IP=LOOPBACK,
        SPARK_LOCAL_HOSTNAME=LOOPBACK,
        SPARK_HOME=str(Path(pyspark.__file__).parent),
        SPARK_SCALA_VERSION="2.12" if pyspark.__version__.startswith("3.") else "2.13",
        SPARK_WORKER_DIR=scratch,
        PYSPARK_PYTHON=sys.executable,
    )
    chosen = {
        "spark.driver.host": LOOPBACK,
        "spark.driver.bindAddress": LOOPBACK,
        "spark.ui.enabled": "false",
        "spark.master.rest.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
        "spark.executor.memory": "2g",
        "spark.local.dir": scratch,
        "spark.sql.warehouse.dir": scratch,
        "spark.sql.shuffle.partitions": "8",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        **(settings or {}),
    }
    spark = SparkSession.Builder().master(master).appName("bsi").config(map=dict(chosen)).getOrCreate()
    try:
        yield spark
    finally:
        spark.stop()
