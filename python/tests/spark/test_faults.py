"""Tasks, executors, drivers and files that fail, and writers that race. Nothing is lost or counted twice."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from threading import Barrier

import psutil
import pyarrow
import pytest
from pyarrow import parquet
from pyspark import TaskContext

import bsi
from bsi.spark import ConflictError, Query, Store, _folder, _querying
from shop import FIRST, folder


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
    # Three tasks wrote, and two scored.
    assert len(list(tmp_path.glob("failed-*"))) == 5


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
from bsi.spark import Store, _folder

# This is the last step before the rename.
_folder.Folder.check_latest = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
with local_cluster(master="local[2]") as spark:
    Shop(spark, units=1500).write(Store(spark, sys.argv[1]), times=7)
"""


def test_the_driver_dies_before_it_publishes(root, shop, store, tmp_path):
    version, writes = store.version, set(folder(store).glob("data/*"))
    paths = os.pathsep.join([str(Path(__file__).parent), str(root / "python/examples")])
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


def test_of_two_writers_one_fails(spark, shop, store, monkeypatch):
    both, check_latest = Barrier(2), _folder.Folder.check_latest
    version = store.version

    def write(times):
        try:
            shop.write(Store(spark, store.path), times=times)
        except ConflictError as error:
            assert f"another writer published version {version + 1}" in str(error)
            return 0
        return times

    with monkeypatch.context() as patch, ThreadPoolExecutor() as threads:
        # Both have seen that theirs is the next version, so only the rename can tell them apart.
        patch.setattr(_folder.Folder, "check_latest", lambda *given: (check_latest(*given), both.wait(100)))
        lost, won = sorted(threads.map(write, [2, 3]))
    assert lost == 0 < won and store.version == version + 1
    shop.check(store, times=won)


def test_a_slow_writer_cannot_take_a_version_that_was_cleared(store, monkeypatch):
    slow = store._folder.latest()
    store.drop(dimension="country")
    store.drop_days(before=FIRST)
    store.vacuum(keep=1)
    for message in ("another writer published", "may be lost"):
        with pytest.raises(ConflictError, match=message):
            store._folder.publish(slow, _folder.new_write(slow))
        monkeypatch.setattr(_folder.Folder, "check_latest", lambda *_: None)
    assert store.dimensions() == []


def test_a_query_that_vacuum_overtakes_says_so(store):
    slow = _querying.Rounds(store._folder, [Query("checkout", control="old", metrics="cents")])
    store.drop(metric="cents")
    store.vacuum(keep=1)
    with pytest.raises(ConflictError, match="Ask again"):
        slow.scorecards()


def flip_a_bit(file):
    data = bytearray(file.read_bytes())
    cells = parquet.read_metadata(file).row_group(0).column(5)
    data[cells.data_page_offset + cells.total_compressed_size - 20] ^= 4
    file.write_bytes(data)


def damage_the_vector(file):
    """In a file that is sound Parquet."""
    table = parquet.read_table(file, partitioning=None)
    cell = bytearray(table["data"][0].as_py())
    cell[-9] ^= 1
    parquet.write_table(table.drop_columns("data").append_column("data", pyarrow.array([bytes(cell)])), file)


def cut_short(file):
    file.write_bytes(file.read_bytes()[:-20])


def copy(file):
    file.with_name("copy.parquet").write_bytes(file.read_bytes())


def overwrite_another_shard(file):
    max(file.parent.glob("*.parquet")).write_bytes(file.read_bytes())


def move_the_folder(file):
    file.parent.rename(file.parent.with_name("elsewhere"))


@pytest.mark.parametrize(
    "damage",
    [flip_a_bit, damage_the_vector, cut_short, copy, overwrite_another_shard, Path.unlink, move_the_folder],
)
def test_a_damaged_file_is_named(shop, store, damage):
    # Only Hadoop's local file system has these.
    for checksums in folder(store).rglob("*.crc"):
        checksums.unlink()
    damage(
        min((folder(store) / store._folder.latest().named("metric", "cents")[20515].folder).glob("*.parquet"))
    )
    with pytest.raises(bsi.FormatError, match="a file of the metric 'cents' on 2026-03-03 is"):
        shop.check(store)


def test_a_query_needs_no_ids_and_a_write_needs_them_all(shop, store):
    min(folder(store).glob("data/*/part=keys/*.parquet")).unlink()
    shop.check(store)
    with pytest.raises(bsi.FormatError, match="a file of the ids of version 2 is missing, in shard 0"):
        shop.write(store)


def test_a_damaged_or_later_manifest_is_named(store):
    file = max(folder(store).glob("versions/*/manifest.json"))
    whole = file.read_bytes()
    for damaged, message in [
        (whole.replace(b"cents", b"cants"), "ChecksumException"),
        (whole.replace(b"cents", b"cants"), "is damaged: its checksum"),
        (b"", "is damaged: its first line"),
        (whole.replace(b'"format": 1', b'"format": 2'), "has store format 2"),
    ]:
        file.write_bytes(damaged)
        with pytest.raises(bsi.FormatError, match=f"manifest.json.*{message}"):
            store.metrics()
        file.with_name(".manifest.json.crc").unlink(missing_ok=True)
