"""A Spark cluster on this machine: a master, two workers and two executor processes, on loopback only."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pyspark
from pyspark.sql import SparkSession

LOOPBACK = "127.0.0.1"


@contextmanager
def local_cluster(
    settings: Mapping[str, str] | None = None, master: str = "local-cluster[2,1,2048]"
) -> Iterator[SparkSession]:
    with TemporaryDirectory(prefix="bsi-spark-", ignore_cleanup_errors=True) as scratch:
        os.environ.update(
            SPARK_LOCAL_IP=LOOPBACK,
            SPARK_LOCAL_HOSTNAME=LOOPBACK,
            SPARK_HOME=str(Path(pyspark.__file__).parent),
            SPARK_SCALA_VERSION="2.13",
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
