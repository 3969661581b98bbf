"""Processes that die, disks that fill, writers that race and files that are damaged. Nothing is lost."""

import errno
import os
import random
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from itertools import count
from pathlib import Path

import pytest

import bsi
from bsi import Store
from bsi._store import asking, local_files
from bsi._store.folder import Folder
from bsi._store.local_files import LocalFiles
from bsi._store.manifest import Change
from damage import DAMAGES, copy, move_the_folder
from shop import FIRST, day, folder

WRITER = """
import contextlib, itertools, resource, sys
from datetime import date
import bsi
from bsi._store.local_files import LocalFiles

path, name, first, steps, mode = sys.argv[1:]
store = bsi.Store(path)
if mode == "unlocked":
    LocalFiles.turn = lambda _: contextlib.nullcontext()
for step in range(int(first), int(first) + int(steps)):
    # Each step adds ids, and gives every id so far the step's number, in two metrics and on three days.
    units = [f"{name}{n}" for n in range(20 * step)] * 3
    rows = {"u": units, "d": sorted([date(2026, 3, 2), date(2026, 3, 3), date(2026, 3, 4)] * (20 * step))}
    if mode.isdigit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(mode), int(mode)))
    store.write_metrics({name: "v", f"{name} too": "v"}, rows | {"v": [step] * len(units)}, unit="u", day="d")
    print(step, flush=True)
    store.vacuum(keep=1)
"""


def writer(store, name, first, steps, mode=""):
    command = [sys.executable, "-c", WRITER, store.path, name, str(first), str(steps), str(mode)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def step_of(store, name):
    """The one whose write the store has, whole."""
    totals = dict(store.vector(name).items())
    step = len(totals) // 20
    assert totals == {f"{name}{n}": 3 * step for n in range(20 * step)}
    return step


@pytest.fixture
def small(tmp_path):
    return Store(tmp_path / "small", shards=2)


def reading_while(store, name, is_running):
    """Returns the steps that it saw, which must not fall."""
    steps = []
    while is_running():
        if name in store.metrics():
            steps.append(step_of(store, name))
    assert steps == sorted(steps)
    return steps


def test_a_writer_is_killed_at_random_moments_under_a_reader(small):
    draw, step = random.Random(1), 0
    for _ in range(12):
        with writer(small, "a", step + 1, 10**6) as process:
            done = [process.stdout.readline()]
            end = time.monotonic() + draw.uniform(0, 0.1)
            reading_while(small, "a", lambda end=end: time.monotonic() < end)
            process.kill()
            done += process.stdout.readlines()
        step = step_of(small, "a")
        assert (
            step - int(done[-1]) in (0, 1)
            and small.vector("a").to_arrow() == small.vector("a too").to_arrow()
        )
    with writer(small, "a", step + 1, 1) as process:
        assert process.wait() == 0
    assert {
        str(path.parent.relative_to(small.path)) for path in Path(small.path).glob("data/*/*/*.parquet")
    } == {path for path in small._folder.latest().paths() if path.startswith("data/")}, (
        "vacuum leaves nothing of the writes that died"
    )


class Killed(BaseException):
    pass


@pytest.mark.parametrize("fault", [Killed(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_fault_at_every_step_of_a_write_and_a_vacuum(shop, store, tmp_path, monkeypatch, fault):
    calls = [
        (os, "fsync"),
        (os, "mkdir"),
        (os, "rename"),
        (os, "unlink"),
        (os, "rmdir"),
        (Path, "write_bytes"),
    ]
    left = [0]

    def failing(call):
        def fail_from_some_step_on(*given, **more):
            left[0] -= 1
            if left[0] < 0:
                raise fault
            return call(*given, **more)

        return fail_from_some_step_on

    shop.write(store, "late", days=[FIRST])
    store.vacuum(keep=1)
    before, seen = store.vector("late").sum(), set()
    for steps in count():
        own = Store(shutil.copytree(store.path, tmp_path / f"copy {steps}"))
        left[0] = steps
        with monkeypatch.context() as patch:
            for owner, name in calls:
                patch.setattr(owner, name, failing(getattr(owner, name)))
            try:
                shop.write(own, "late", times=2, days=[FIRST])
                own.vacuum(keep=1)
                break
            except Killed:
                pass
            except bsi.IoError as error:
                assert own.path in str(error) and error.errno == errno.ENOSPC
        seen.add(own.vector("late").sum())
        own.vacuum(keep=5)
        shop.write(own, "late", times=3, days=[FIRST])
        own.vacuum(keep=1)
        assert own.vector("late").sum() == 3 * before
    assert seen == {before, 2 * before} and steps > 25


@pytest.mark.parametrize("limit", [0, 1000, 30_000])
def test_the_system_refuses_to_write_more(small, limit):
    assert writer(small, "a", 1, 1).communicate()[0] == "1\n"
    before = sorted(Path(small.path).rglob("*"))
    message = writer(small, "a", 300, 1, limit).communicate()[1].splitlines()[-1]
    assert "IoError" in message and small.path in message and "File too large" in message
    assert step_of(small, "a") == 1 and sorted(Path(small.path).rglob("*")) == before


@pytest.mark.parametrize("mode", ["", "unlocked"])
def test_two_processes_write_and_vacuum_under_a_reader(small, mode):
    with writer(small, "a", 1, 25, mode) as one, writer(small, "b", 1, 25, mode) as other:
        assert reading_while(small, "a", lambda: None in (one.poll(), other.poll()))
        assert (one.stderr.read(), other.stderr.read()) == ("", "")
    assert (step_of(small, "a"), step_of(small, "b")) == (25, 25)


def test_a_loser_writes_a_stream_again(shop, store, monkeypatch):
    check_latest, rivals = (
        Folder.check_latest,
        [lambda: store.write_metric("new", {"u": [1], "d": [FIRST]}, unit="u", value="u", day="d")],
    )

    def overtaken(own, base):
        check_latest(own, base)
        if rivals:
            rivals.pop()()

    monkeypatch.setattr(LocalFiles, "turn", lambda _: nullcontext())
    monkeypatch.setattr(Folder, "check_latest", overtaken)
    version = store.version
    store.write_metric("again", shop.events.to_reader(100), unit="user", value="cents", day="day")
    shop.check(store, "again")
    assert store.version == version + 2 and store.vector("new")[1] == 1


def test_threads_may_create_one_store_at_once(tmp_path):
    with ThreadPoolExecutor(8) as threads:
        assert {store.version for store in threads.map(Store, [tmp_path / "a/b"] * 8)} == {1}


def test_a_slow_writer_cannot_take_a_version_that_was_cleared(store, monkeypatch):
    slow = store._folder.latest()
    store.drop(dimension="country")
    store.drop_days(before=FIRST)
    store.vacuum(keep=1)
    for message in ("another writer published", "may be lost"):
        with pytest.raises(bsi.ConflictError, match=message):
            store._folder.attempt(slow, lambda *_: Change())
        monkeypatch.setattr(Folder, "check_latest", lambda *_: None)
    assert store.dimensions() == []


def test_a_query_that_vacuum_overtakes_starts_again(shop, store, monkeypatch):
    give_labels, rivals = asking.give_labels, [lambda: (shop.write(store, times=2), store.vacuum(keep=1))]
    monkeypatch.setattr(
        asking, "give_labels", lambda *given: (give_labels(*given), rivals and rivals.pop()())
    )
    shop.check(store, times=2)


def test_all_is_flushed_before_it_is_published(shop, tmp_path, monkeypatch):
    sync, rename, events = local_files.sync, Path.rename, []
    store = Store(tmp_path, shards=2)
    before = set(tmp_path.rglob("*"))

    def publish(staged, target):
        new = set(tmp_path.rglob("*")) - before
        assert len(new) > 30 and new | {path.parent for path in new} <= set(events)
        events.clear()
        rename(staged, target)

    monkeypatch.setattr(local_files, "sync", lambda path: (sync(path), events.append(path)))
    monkeypatch.setattr(Path, "rename", publish)
    shop.write(store)
    assert events == [tmp_path / "versions"]


@pytest.mark.parametrize("damage", [own for own in DAMAGES if own is not copy])
def test_a_damaged_file_is_named_and_its_day_can_be_written_again(shop, store, damage):
    own = folder(store) / store._folder.latest().named("metric", "cents")[20515].folder
    damage(min(own.iterdir()))
    with pytest.raises(bsi.FormatError, match="a file of the metric 'cents' on 2026-03-03 is") as caught:
        shop.check(store)
    assert f"{own}/shard-0000" in str(caught.value) and (own.exists() or damage is move_the_folder)
    shop.write(store, days=[day(1)])
    shop.check(store)


def test_a_flipped_bit_anywhere_gives_the_right_answer_or_names_its_file(store):
    def answers():
        card = store.scorecard("checkout", control="old", metrics="cents", by="country", last_day=day(1))
        return card.rows, store.vector("cents", FIRST, FIRST).to_arrow(), store.metrics()

    store.vacuum(keep=1)
    draw, wanted, errors = random.Random(1), answers(), 0
    pattern = ("catalogs/*", "versions/*/*", "data/*/part=2026-03-02/*", "data/*/part=[kd]*/*")
    for file in (draw.choice(sorted(folder(store).glob(draw.choice(pattern)))) for _ in range(300)):
        whole = file.read_bytes()
        damaged = bytearray(whole)
        damaged[draw.randrange(len(whole))] ^= 1 << draw.randrange(8)
        file.write_bytes(damaged)
        try:
            assert answers() == wanted
        except bsi.FormatError as error:
            assert str(file.parent if file.suffix == ".parquet" else file) in str(error)
            errors += 1
        file.write_bytes(whole)
    assert errors > 100


def test_a_query_needs_no_ids_and_a_write_needs_them_all(shop, store):
    (file := min(folder(store).glob("data/*/part=keys/*.parquet"))).unlink()
    shop.check(store)
    for call in (lambda: shop.write(store), lambda: store.vector("cents")):
        with pytest.raises(bsi.FormatError, match="a file of the ids of version 2 is missing") as caught:
            call()
        assert str(file) in str(caught.value)


def test_a_damaged_or_later_manifest_is_named_with_the_way_back(shop, store):
    file = max(folder(store).glob("versions/*/manifest.json"))
    whole = file.read_bytes()
    for damaged, message in [
        (whole.replace(b'"format": 2', b'"format": 3'), "has store format 3"),
        (whole.replace(b"shards", b"sherds"), "is damaged: its checksum.*To go back to version 3"),
        (b"", "is damaged: its first line.*To go back to version 3"),
        (None, "is missing. To go back to version 3.*delete the folder .*0000000004$"),
    ]:
        file.unlink() if damaged is None else file.write_bytes(damaged)
        for call in (store.metrics, store.vacuum, lambda: Store(store.path)):
            with pytest.raises(bsi.FormatError, match=f"manifest.json {message}"):
                call()
    file.parent.rmdir()
    shop.check(store)
    shutil.rmtree(folder(store) / "versions")
    with pytest.raises(
        bsi.FormatError, match="versions is missing or empty, and the store beside it has data"
    ):
        Store(store.path)


def test_vacuums_may_run_at_once(shop, store):
    with ThreadPoolExecutor(4) as threads:
        for times in range(1, 15):
            shop.write(store, times=times)
            shop.write(store, "other", days=[FIRST])
            list(threads.map(store.vacuum, [1, 1, 2, 1]))
            shop.check(store, times=times)
