"""What a command leaves when it alone is killed."""

from contextlib import suppress

import psutil
import pytest

from chengpin_app.stack.keeper import keeping
from chengpin_app.stack.prefect_server import LocalPrefect
from tests.helpers.stack import Process, Stack, until
from tests.helpers.support import write_job

OWN_SERVERS = dict.fromkeys(["PREFECT_API_URL", "AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"])


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def listens(process):
    with suppress(psutil.Error):
        return any(own.status == psutil.CONN_LISTEN for own in process.net_connections())
    return False


def commands(family):
    found = []
    for process in family:
        with suppress(psutil.Error):
            found += process.cmdline()
    return " ".join(found)


def kill_and_see_all_end(command, *expected):
    family = command.family()
    try:
        assert all(word in commands(family) for word in expected), command.output
        command.process.kill()
        command.process.wait()
        until(lambda: not any(map(alive, family)), "the end of all that it started")
    finally:
        for process in filter(alive, family):
            process.kill()


def test_a_killed_run_leaves_no_server_and_no_home(tmp_path):
    job = write_job(tmp_path / "job", pages=1)
    run = Process(tmp_path, "run", job, "--to", tmp_path / "out", env=OWN_SERVERS)
    (database,) = until(lambda: list(run.scratch.glob("*/prefect.db")), "the server's database")
    until(lambda: any(map(listens, run.family())), "the server's start")
    kill_and_see_all_end(run, "uvicorn")
    assert not database.parent.exists()


def test_a_killed_up_leaves_no_server_and_no_worker_and_keeps_its_data(tmp_path):
    up = Stack(tmp_path, "--nightly", "off", env=OWN_SERVERS).wait_for("Ready")
    kill_and_see_all_end(up, "uvicorn", "weed", "worker")
    assert (up.home / "prefect/prefect.db").exists() and list(up.home.glob("s3/chengpin_*.dat"))


def test_a_killed_demo_leaves_no_server_and_no_folder(tmp_path):
    demo = Process(tmp_path, "demo", env=OWN_SERVERS)
    (data, *_) = until(lambda: list(demo.scratch.glob("*/s3/*.dat")), "the S3 server's data")
    kill_and_see_all_end(demo, "uvicorn", "weed")
    assert not data.parents[1].exists()


@pytest.mark.parametrize("history", [True, False])
def test_a_home_that_held_something_is_never_given_to_the_keeper(tmp_path, monkeypatch, history):
    given = []
    monkeypatch.setattr("chengpin_app.stack.keeper.keeping", lambda paths, *rest: given.extend(paths) or keeping([]))
    if not history:
        (tmp_path / "notes.txt").write_text("mine")
    with LocalPrefect(tmp_path, ui=False, history=history):
        assert given == []
