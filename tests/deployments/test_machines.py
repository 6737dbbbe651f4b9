"""Several workers that share nothing but S3: a pool on PostgreSQL, behind a password, and a Dask cluster."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import httpx
import psutil
import pytest

from chengpin.storage import open_store
from chengpin_app.stack.server import HOST, environment, free_ports
from tests.helpers.stack import Process, Stack, records, until
from tests.helpers.support import chengpin, copy_tree, write_job

PASSWORD, PAGES = "open-sesame", 5
# Workers get their credentials from a block, so they start with none.
NO_S3 = dict.fromkeys(["AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"])


@pytest.fixture(scope="module")
def postgres():
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not initdb and not os.environ.get("CI"):
        pytest.skip("PostgreSQL is not installed")
    programs, (port,) = Path(initdb).parent, free_ports(1)
    user = "nobody" if os.geteuid() == 0 else None  # it will not run as root
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            subprocess.run([programs / program, "-D", "data", *arguments], check=True, cwd=folder, user=user)

        run("initdb", "-U", "chengpin", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync")
        run("pg_ctl", "start", "-w", "-l", "log", "-o", f"-h {HOST} -p {port} -k {folder} -F")
        try:
            yield f"postgresql://chengpin@{HOST}:{port}/postgres"
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


@pytest.fixture(scope="module")
def up(tmp_path_factory, postgres):
    """With an S3 server of its own, whose keys go into a block."""
    variables = {**NO_S3, "CHENGPIN_PASSWORD": PASSWORD, "CHENGPIN_DATABASE_URL": postgres}
    arguments = ["--jobs", "0", "--silence", "50", "--restarts", "1", "--nightly", "off"]
    stack = Stack(tmp_path_factory.mktemp("up"), *arguments, env=variables)
    try:
        stack.wait_for("Ready")
        keys = dict(row.split("=") for row in (stack.home / "s3.env").read_text().split())
        kind = stack.get("/block_types/slug/chengpin-s3")["id"]
        (schema,) = stack.post("/block_schemas/filter", block_schemas={"block_type_id": {"any_": [kind]}})
        data = {name.removeprefix("AWS_").lower(): value for name, value in keys.items()}
        stack.post("/block_documents/", name="ours", data=data, block_schema_id=schema["id"], block_type_id=kind)
        stack.joining = {
            **NO_S3,
            "PREFECT_API_URL": f"{stack.ui}/api",
            "CHENGPIN_PASSWORD": PASSWORD,
            "CHENGPIN_S3_BLOCK": "ours",
            "CHENGPIN_WORKERS": "1",
        }
        with environment({**keys, "AWS_ENDPOINT_URL_S3": None}):
            yield stack
    finally:
        stack.stop()


@pytest.fixture(scope="module")
def job(up, tmp_path_factory):
    store = open_store("s3://chengpin/jobs/batch")
    copy_tree(open_store(write_job(tmp_path_factory.mktemp("job") / "job", pages=PAGES)), store)
    return store.url()


def delivered(destination):
    home = open_store(destination).sub("batch")
    tree = home.sub(json.loads(home.read("current.json"))["tree"])
    return {entry.key: tree.sha256(entry.key) for entry in tree.entries()}


@pytest.fixture(scope="module")
def by_one_process(up, job):
    run = chengpin("run", job, "--to", "s3://chengpin/alone", env={**up.joining, "CHENGPIN_WORKERS": "2"})
    assert run.returncode == 0, run.stderr
    return delivered("s3://chengpin/alone")


@pytest.fixture
def start(tmp_path, up):
    started = []

    def start(*arguments, env=None, **options):
        folder = tmp_path / str(len(started))
        started.append(Process(folder, *arguments, env={**up.joining, **(env or {})}, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()


def test_the_password_guards_prefect_the_pages_and_joining(up):
    assert not (up.home / "prefect/prefect.db").exists()
    assert httpx.post(f"{up.ui}/api/deployments/filter", trust_env=False).status_code == 401
    answers = [
        httpx.get(up.web, auth=auth, trust_env=False).status_code for auth in (None, ("甲", "x"), ("甲", PASSWORD))
    ]
    assert answers == [401, 401, 200]
    refused = chengpin("worker", env={**up.joining, "CHENGPIN_PASSWORD": "mistyped"})
    assert refused.returncode == 2 and "CHENGPIN_PASSWORD" in refused.stderr


def test_a_command_finds_the_local_s3_server_by_itself(up, by_one_process):
    run = chengpin("check", "s3://chengpin/alone/batch", env={**NO_S3, "CHENGPIN_HOME": str(up.home)})
    assert run.returncode == 0, run.stderr


def test_a_pool_worker_dies_midway_and_the_other_carries_on(up, job, start, by_one_process):
    workers = [start("worker"), start("worker")]
    out = open_store("s3://chengpin/pool")
    run = up.start("moc", job=job, to=out.url())
    done = until(lambda: records(out), "a first page")
    (busy,) = [worker for worker in workers if list(worker.scratch.glob("chengpin-run-*"))]
    busy.kill()
    assert len(done) < PAGES

    # The other worker takes a second run of the same job, which must wait for the first to be found dead.
    twin = up.start("moc", job=job, to="s3://chengpin/alone")
    assert [up.ended(twin)["name"], up.ended(run)["name"]] == ["Completed", "Completed"]
    crash = next(state for state in up.get(f"/flow_run_states/?flow_run_id={run}") if state["name"] == "Crashed")
    assert up.run(twin)["start_time"] < crash["timestamp"] < min(task["start_time"] for task in up.tasks(twin))
    assert delivered(out.url()) == by_one_process
    assert {entry.modified for entry in done} <= {entry.modified for entry in records(out)}
    assert f"本次识别 {PAGES} 页" not in up.markdown(run)


def test_a_run_that_keeps_crashing_is_given_up(up, job, start):
    worker, run, killed = start("worker"), up.start("moc", job=job, to="s3://chengpin/never"), set()
    for _ in range(2):
        # Not its grandchildren: a killed run's sentinel outlives it for a moment.
        (process,) = until(lambda: set(worker.family()[0].children()) - killed, "the run's process")
        until(lambda: up.run(run)["state_name"] == "Running", "its start")
        psutil.Process(process.pid).kill()
        killed.add(process)
    state = up.ended(run)
    assert (state["type"], state["name"]) == ("CRASHED", "GaveUp") and "CHENGPIN_WORKERS" in state["message"]
    assert up.history(run).count("Running") == 2


def test_a_dask_worker_dies_midway_and_nothing_is_lost(up, job, start, by_one_process):
    (port,) = free_ports(1)
    address, out = f"tcp://{HOST}:{port}", open_store("s3://chengpin/dask")
    binding = ["--host", HOST, "--port", port, "--dashboard-address", f"{HOST}:0"]
    scheduler = start(*binding, "--no-dashboard", module="distributed.cli.dask_scheduler")
    workers = [start("worker", "--dask", address), start("worker", "--dask", address)]
    until(lambda: scheduler.output.count("Register worker") == 2, "two workers")
    run = start("run", job, "--to", out.url(), "--json", env={"CHENGPIN_DASK": address})
    until(lambda: records(out) or run.process.poll() is not None, "a first page")
    workers[0].kill()
    assert len(records(out)) < PAGES
    assert run.process.wait(400) == 0, run.output
    assert delivered(out.url()) == by_one_process
    assert all(list(worker.scratch.glob("chengpin-*")) for worker in workers)
    assert workers[1].stop() == 0
