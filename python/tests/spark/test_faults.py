"""Tasks, executors, drivers and files that fail, and writers that race. Nothing is lost or counted twice."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from pathlib import Path
from threading import Barrier

import psutil
import pytest
from pyspark import TaskContext
from pyspark.sql import functions as sql

import bsi
from bsi._store.folder import Folder
from bsi.spark import Store, _writing
from bsi.spark._folder import HadoopFiles
from damage import DAMAGES, empty
from shop import LAST, Shop, folder


def processes(spark):
    """Those of the cluster that this test run started."""
    driver = psutil.Process(spark.sparkContext._gateway.proc.pid)
    return [driver, *driver.children(recursive=True)]


def interrupt(monkeypatch, shop, fault):
    """Calls `fault` in each task that runs our code, once it has given its first row."""
    frame_type = type(shop.frame(shop.users))
    map_in_arrow = frame_type.mapInArrow

    def faulty(frame, task, columns):
        def run(batches):
            for number, batch in enumerate(task(batches)):
                yield batch
                if number == 0:
                    fault()

        return map_in_arrow(frame, run, columns)

    monkeypatch.setattr(frame_type, "mapInArrow", faulty)


def test_the_cluster_has_two_executors_and_listens_on_loopback(spark, shop, store):
    shop.check(store)
    executors, listening = 0, set()
    for each in processes(spark):
        # A Python worker may end at any moment.
        with suppress(psutil.NoSuchProcess):
            executors += "CoarseGrainedExecutorBackend" in " ".join(each.cmdline())
            listening |= {link.laddr.ip for link in each.net_connections() if link.status == "LISTEN"}
    assert executors == 2
    assert listening and listening <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}


def test_tasks_that_fail_are_retried(shop, store, tmp_path, monkeypatch):
    def fail_at_first():
        task = TaskContext.get()
        if task.attemptNumber() == 0:
            (tmp_path / f"failed-{task.taskAttemptId()}").touch()
            raise RuntimeError("a fault that the test asked for")

    interrupt(monkeypatch, shop, fail_at_first)
    shop.write(store, times=2)
    shop.check(store, times=2)
    # Two tasks split the rows, three built shards, and two scored.
    assert len(list(tmp_path.glob("failed-*"))) == 7


@pytest.mark.parametrize("during", ["write", "query"])
def test_an_executor_is_killed(spark, shop, store, tmp_path, monkeypatch, during):
    waiting = tmp_path / "waiting"

    def wait_to_be_killed():
        try:
            waiting.symlink_to(str(os.getpid()))
        except FileExistsError:
            return
        time.sleep(120)

    interrupt(monkeypatch, shop, wait_to_be_killed)
    with ThreadPoolExecutor() as threads:
        running = threads.submit(
            lambda: shop.write(store, times=3) if during == "write" else shop.check(store)
        )
        while not waiting.is_symlink():
            assert not running.done(), running.result()
            time.sleep(0.05)
        worker = psutil.Process(int(waiting.readlink().name))
        executor = next(each for each in worker.parents() if each.name() == "java")
        assert {worker, executor} <= set(processes(spark)[1:])
        executor.kill()
        worker.kill()
        running.result(timeout=110)
    shop.check(store, times=3 if during == "write" else 1)


DYING_DRIVER = """
import os, signal, sys
from cluster import local_cluster
from shop import Shop
from bsi.spark import Store
from bsi._store.folder import Folder

# This is the last step before the rename.
Folder.check_latest = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
with local_cluster(master="local[2]") as spark:
    Shop(spark, units=1500).write(Store(spark, sys.argv[1]), times=7)
"""


def test_the_driver_dies_before_it_publishes(root, shop, store, tmp_path):
    version, writes = store.version, set(folder(store).glob("data/*"))
    paths = os.pathsep.join([str(root / "python/tests/store"), str(root / "python/examples")])
    died = subprocess.run(
        [sys.executable, "-c", DYING_DRIVER, store.path],
        env=os.environ | {"PYTHONPATH": paths, "TMPDIR": str(tmp_path)},
    )
    assert died.returncode == -signal.SIGKILL
    (left,) = set(folder(store).glob("data/*")) - writes
    assert (left / "staged/manifest.json").exists() and store.version == version
    shop.check(store)
    store.vacuum()
    assert left.exists(), "it cannot be told from a running write"
    shop.write(store, times=2)
    store.vacuum()
    assert not left.exists()
    shop.check(store, times=2)


def test_of_two_writers_the_loser_tries_again(spark, shop, store, monkeypatch):
    both, check_latest = Barrier(2), Folder.check_latest
    version, raced = store.version, []

    def race(own, base):
        check_latest(own, base)
        # Both have seen that theirs is the next version, so only the rename can tell them apart.
        if base.version == version:
            raced.append(both.wait(100))

    # Each adds other ids, so the loser must build its vectors again.
    shops = {"a": Shop(spark, units=1000), "b": Shop(spark, seed=2, units=1100)}
    with monkeypatch.context() as patch, ThreadPoolExecutor() as threads:
        patch.setattr(Folder, "check_latest", race)
        patch.setattr(HadoopFiles, "turn", lambda _: nullcontext())
        list(threads.map(lambda name: shops[name].write(Store(spark, store.path), name), shops))
    assert len(raced) == 2 and store.version == version + 2
    for name, own in shops.items():
        wanted = bsi.Vector.from_table(own.events, "user", "cents", encoding=bsi.Encoding("int64"))
        assert dict(store.vector(name).items()) == dict(wanted.items())


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_file_is_named(shop, store, damage):
    # Only Hadoop's local file system has these.
    for checksums in folder(store).rglob("*.crc"):
        checksums.unlink()
    part = store._folder.latest().named("metric", "cents")[20515]
    damage(min((folder(store) / part.folder).glob("*.parquet")))
    for reader in (store, bsi.Store(store.path)):
        with pytest.raises(bsi.FormatError, match="a file of the metric 'cents' on 2026-03-03 is") as caught:
            shop.check(reader)
        assert part.folder in str(caught.value)


def test_a_query_needs_no_ids_and_a_write_needs_them_all(shop, store):
    min(folder(store).glob("data/*/part=keys/*.parquet")).unlink()
    shop.check(store)
    with pytest.raises(bsi.FormatError, match="a file of the ids of version 2 is missing, in shard 0"):
        shop.write(store)


@pytest.mark.parametrize(
    ("damage", "part"), [(Path.unlink, "2026-03-04"), (empty, "2026-03-04"), (Path.unlink, "keys")]
)
def test_a_file_that_is_lost_before_the_check_is_not_published(shop, store, monkeypatch, damage, part):
    version, read_back = store.version, _writing.read_back

    def after_a_loss(spark, files, write):
        damage(min(folder(store).glob(f"data/{write}/part={part}/*.parquet")))
        return read_back(spark, files, write)

    monkeypatch.setattr(_writing, "read_back", after_a_loss)
    with pytest.raises(bsi.IoError, match="so nothing was changed"):
        shop.write(store, times=2)
    assert store.version == version


def test_the_source_is_read_once(spark, store, tmp_path):
    mark = tmp_path / "read"

    @sql.udf("double")
    def changing():
        value = 0.4 if mark.exists() else 1.0
        mark.touch()
        return value

    rows = spark.range(1, numPartitions=1).select("id", sql.lit(LAST).alias("day"), changing().alias("v"))
    store.write_metric("v", rows, unit="id", value="v", day="day")
    assert dict(store.vector("v").items()) == {0: 1}


def test_a_damaged_manifest_names_the_way_back(store):
    file = max(folder(store).glob("versions/*/manifest.json"))
    file.write_bytes(file.read_bytes().replace(b"shards", b"sherds"))
    with pytest.raises(bsi.FormatError, match=r"manifest.json.*ChecksumException.*To go back to version 3"):
        store.metrics()
