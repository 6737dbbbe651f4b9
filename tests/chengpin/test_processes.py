"""Workers that are processes, as a server with many cores has them."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from chengpin.checking.probes import image_facts
from chengpin.checking.tree import Tree, probe_file
from chengpin.core import hangs
from chengpin.core.errors import BadInput, ChengpinError
from chengpin.intake.scans import ScanFile, decode
from chengpin.ocr.batch import ocr
from chengpin.processes import on_a_worker
from chengpin.storage import open_store
from chengpin.storage.scratch import scratch
from tests.helpers.support import small_page


@pytest.fixture(autouse=True)
def two_processes(monkeypatch):
    monkeypatch.setenv("CHENGPIN_WORKERS", "2")
    monkeypatch.setenv("CHENGPIN_THREADS", "0")


def test_calls_share_two_processes_which_see_the_callers_variables(monkeypatch):
    def ask(_):
        on_a_worker(time.sleep, 0.1)
        return on_a_worker(os.getpid)

    with ThreadPoolExecutor(5) as pool:
        assert len(set(pool.map(ask, range(20))) - {os.getpid()}) == 2
    monkeypatch.setenv("AWS_DEFAULT_REGION", "cn-north-1")
    assert on_a_worker(os.getenv, "AWS_DEFAULT_REGION") == "cn-north-1"
    assert on_a_worker(print, "noise") is None
    assert on_a_worker(os.getpid, here=True) == os.getpid()


def test_errors_come_back_as_they_were_raised(tmp_path):
    (tmp_path / "a.jpg").write_bytes(b"no image")
    file = ScanFile(folder=str(tmp_path), key="a.jpg", version=open_store(tmp_path).stat("a.jpg").version)
    with pytest.raises(BadInput, match=r"a\.jpg"):
        on_a_worker(decode, file, 0)
    with pytest.raises(ValueError, match="invalid literal"):
        on_a_worker(int, "x")


def test_a_crash_costs_one_call():
    with pytest.raises(ChengpinError, match="CHENGPIN_WORKERS"):
        on_a_worker(os._exit, 9)
    assert on_a_worker(abs, -1) == 1


def test_native_work_in_a_process_is_watched_under_the_scans_own_name(bucket, tmp_path, monkeypatch):
    small_page().image.save(tmp_path / "a.png")
    bucket.upload("a.png", tmp_path / "a.png")
    watched = []

    @contextmanager
    def watcher(path):
        watched.append(scratch.origin_of(path))
        yield

    monkeypatch.setattr(hangs, "watchers", [watcher])
    result = ocr([bucket.url("a.png")], tmp_path / "apart")
    assert result.pages == 1 and set(watched) == {bucket.url("a.png")}
    monkeypatch.setenv("CHENGPIN_THREADS", "2")
    ocr([bucket.url("a.png")], tmp_path / "here")
    assert (tmp_path / "apart/a.pdf").read_bytes() == (tmp_path / "here/a.pdf").read_bytes()


def test_a_busy_process_ends_with_a_caller_that_is_killed():
    script = "import os, time; from chengpin.processes import on_a_worker as o\n"
    script += "print(o(os.getpid), flush=True); o(time.sleep, 600)"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as caller:
        helper = psutil.Process(int(caller.stdout.readline()))
        caller.kill()
    deadline = time.monotonic() + 60
    with pytest.raises(psutil.NoSuchProcess):
        while time.monotonic() < deadline:
            if helper.status() == psutil.STATUS_ZOMBIE:
                raise psutil.NoSuchProcess(helper.pid)
            time.sleep(0.1)


@pytest.mark.parametrize("on_cluster", [False, True])
def test_a_check_that_is_spread_finds_the_same(tmp_path, on_cluster):
    for number in range(5):
        small_page(height=300 + number).image.save(tmp_path / f"{number}.jpg")
    (tmp_path / "3.jpg").write_bytes(b"no image")
    asked = []

    def cluster(tree, paths, reader):
        asked.extend(paths)
        return [on_a_worker(probe_file, open_store(tree), reader, path) for path in paths]

    alone, spread = Tree(open_store(tmp_path)), Tree(open_store(tmp_path), cluster if on_cluster else None)
    expected, found = (
        alone.probe(list(alone.sizes), image_facts),
        spread.probe(list(alone.sizes), image_facts, spread=True),
    )
    assert [facts.size for facts in found.values()] == [facts.size for facts in expected.values()]
    assert [(fault.rule, fault.path) for fault in spread.faults] == [("file.damaged", "3.jpg")]
    assert spread._hashes == alone._hashes and len(asked) == 5 * on_cluster
    assert set(spread.probe(["0.jpg", "1.jpg", "2.jpg", "4.jpg"], Path.exists, spread=True).values()) == {True}
