"""Native calls that never return, with the interpreter's lock and without, wherever a run can be."""

import os
import signal
import time
from pathlib import Path

import psutil
import pytest
from PIL import Image

from chengpin.core import hangs
from chengpin.core.errors import BadInput
from chengpin.storage import open_store
from chengpin_app.stack.server import HOST, free_ports
from tasks.sentinel_process import Watch, fail_runs
from tests.helpers.stack import PATIENCE, Process, Stack, until
from tests.helpers.support import copy_tree, write_job

TESTS = Path(__file__).parents[1]
HANGING = {
    "PYTHONPATH": os.pathsep.join([str(TESTS / "helpers/hanging"), str(TESTS.parent)]),
    "CHENGPIN_HUNG_SECONDS": "8",
    "CHENGPIN_WORKERS": "1",
}
STEPS = """
import ctypes, subprocess, sys, time
from prefect import flow
from sitecustomize import block_for_ever
from chengpin.core.hangs import may_hang
from tasks.policy import call, each, runner, step

@step("转换", "转换 {name}", timeout=1)
def blocked(name):
    block_for_ever(ctypes.CDLL(None))

@step("编码")
def waits_for_a_program(name):
    with may_hang():
        program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        print("program", program.pid, flush=True)
        program.wait()

@step("慢")
def slow(name):
    with may_hang():
        print("begun", flush=True)
        time.sleep(2)
    time.sleep(9)

flow(lambda: each(globals()[sys.argv[1]], [("1.tif",)]), name="steps", task_runner=runner())()
"""


def hanging_job(folder, lock):
    job = write_job(folder, pages=0)
    Image.new("L", (90, 110), 255).save(job / "scans/1.bmp", dpi=(300, 300))
    with (job / "scans/1.bmp").open("ab") as scan:
        scan.write(lock.encode())
    return job


def has_ended(process):
    try:
        return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def names_it(message, job):
    return all(part in message for part in (f"{job}/scans/1.bmp", "验收", "重新扫描", "CHENGPIN_HUNG_SECONDS"))


@pytest.fixture
def start(tmp_path):
    started = []

    def start(*arguments, env=None, **options):
        started.append(Process(tmp_path / str(len(started)), *arguments, env=HANGING | (env or {}), **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()


@pytest.fixture(scope="module")
def up(tmp_path_factory):
    folder = tmp_path_factory.mktemp("up")
    stack = Stack(folder, "--to", folder / "out", "--nightly", "off", env=HANGING)
    try:
        yield stack.wait_for("Ready")
    finally:
        stack.stop()


def test_a_run_in_the_terminal_names_the_scan_in_s3_exits_3_and_leaves_nothing(start, bucket, tmp_path):
    copy_tree(open_store(hanging_job(tmp_path / "job", "keeps")), bucket)
    run = start("run", bucket.url(), "--to", tmp_path / "out", env={"PREFECT_API_URL": None})
    family = run.wait_for("The work hung").family()
    assert run.process.wait(PATIENCE) == 3 and names_it(run.output, bucket.url())
    until(lambda: all(has_ended(process.pid) for process in family), "the end of its server")
    assert not list(run.scratch.glob("*/prefect.db"))


def test_a_deployments_run_fails_for_good_and_frees_the_only_slot(up, tmp_path):
    jobs = [hanging_job(tmp_path / lock, lock) for lock in ("keeps", "frees")]
    runs = [up.start("moc", job=str(job)) for job in jobs]
    for job, run in zip(jobs, runs, strict=True):
        assert names_it(up.ended(run)["message"], job)
    until(lambda: not list(up.scratch.glob("chengpin-run-*")), "the end of both processes")
    for run in runs:
        assert up.history(run)[-2:] == ["Running", "Failed"] and up.history(run).count("Running") == 1
    assert [task["state_name"] for task in up.tasks(runs[1]) if task["name"].startswith("验收")] == ["Failed"]


@pytest.mark.parametrize(
    ("before", "after"),
    [("SCHEDULED", "FAILED"), ("CRASHED", "FAILED"), ("COMPLETED", "COMPLETED"), ("CANCELLED", "CANCELLED")],
)
def test_a_run_that_the_watchdog_found_silent_fails_too_unless_it_has_since_ended(up, before, after):
    run = up.post("/flow_runs/", flow_id=up.deployment("moc")["flow_id"], state={"type": before})["id"]
    fail_runs([Watch("识别", 1, 1, 0, run, f"{up.ui}/api", None, None)])
    assert up.run(run)["state_type"] == after


def test_on_dask_the_run_fails_and_the_worker_comes_back(up, start, tmp_path):
    (port,) = free_ports(1)
    address, joining = f"tcp://{HOST}:{port}", {"PREFECT_API_URL": f"{up.ui}/api"}
    binding = ["--host", HOST, "--port", port, "--dashboard-address", f"{HOST}:0"]
    scheduler = start(*binding, "--no-dashboard", module="distributed.cli.dask_scheduler")
    worker = start("worker", "--dask", address, env=joining)
    for starts, lock in enumerate(["frees", "keeps"], 1):
        until(lambda starts=starts: scheduler.output.count("Register worker") == starts, "the worker")
        job = hanging_job(tmp_path / f"dask-{lock}", lock)
        run = start("run", job, "--to", tmp_path / "out", env=joining | {"CHENGPIN_DASK": address})
        assert run.process.wait(PATIENCE) == 3 and names_it(run.output, job), run.output
        (state,) = [own["state"] for own in up.runs("moc") if own["name"] == job.name]
        assert state["name"] == "Failed" and names_it(state["message"], job)
    until(lambda: scheduler.output.count("Register worker") == 3, "the worker's return")
    assert worker.stop() == 0


@pytest.fixture
def run_step(up, start, tmp_path):
    (tmp_path / "steps.py").write_text(STEPS, encoding="utf-8")
    variables = {"PREFECT_API_URL": f"{up.ui}/api", "PYTHONPATH": f"{tmp_path}{os.pathsep}{HANGING['PYTHONPATH']}"}
    return lambda name: start(name, module="steps", env=variables)


def test_a_step_that_its_time_out_cannot_end_is_named(run_step):
    run = run_step("blocked")
    assert run.process.wait(PATIENCE) == 3 and "转换 1.tif: 处理时卡住" in run.output


def test_a_hung_encoder_ends_with_the_run(run_step):
    run = run_step("waits_for_a_program")
    assert run.process.wait(PATIENCE) == 3 and "编码: 处理时卡住" in run.output
    until(lambda: has_ended(int(run.output.partition("program ")[2].split()[0])), "the encoder's end")


def test_neither_a_suspended_run_nor_a_long_step_is_taken_for_hung(run_step):
    run = run_step("slow").wait_for("begun")
    run.process.send_signal(signal.SIGSTOP)
    time.sleep(10)
    run.process.send_signal(signal.SIGCONT)
    assert run.process.wait(PATIENCE) == 0, run.output


@pytest.mark.parametrize("typed", ["0", "-1", "20分", "1e3", "9" * 12])
def test_a_wrong_limit_is_named(monkeypatch, typed):
    monkeypatch.setenv("CHENGPIN_HUNG_SECONDS", typed)
    with pytest.raises(BadInput, match="CHENGPIN_HUNG_SECONDS"):
        hangs.hung_seconds()


def test_a_raised_limit_raises_the_time_outs_and_a_lowered_one_does_not(monkeypatch):
    for typed, seconds in (" ３６００", 5400), ("", 1800), ("8", 1800):
        monkeypatch.setenv("CHENGPIN_HUNG_SECONDS", typed)
        assert hangs.scaled_timeout(1800) == seconds
