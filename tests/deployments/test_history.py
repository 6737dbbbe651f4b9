"""What Prefect shows and keeps: deployments through a restart, names, cards, ended tasks, and a busy database."""

import sqlite3
import threading
from contextlib import closing
from datetime import UTC, datetime, timedelta

import httpx
import pytest
from prefect import flow, get_client, task
from prefect.client.schemas.actions import ArtifactCreate
from prefect.client.schemas.filters import ArtifactFilter
from prefect.flow_engine import run_flow
from prefect.runtime import flow_run
from prefect.states import Completed, Crashed, Running, Scheduled

from chengpin.core import progress
from chengpin_app.stack import server
from deployments import history
from deployments.pool import Nightly, register
from flows.check import check
from tasks import cards
from tasks.watching import shown_in_ui


@pytest.fixture(scope="module")
def api(prefect_server):
    start("/a")
    with httpx.Client(base_url=f"{prefect_server.url}/api", timeout=60, trust_env=False) as own:
        yield own


@pytest.fixture
def client(api):
    with get_client(sync_client=True) as own:
        yield own


def start(home, **shared):
    register(f"{home}/out", Nightly(f"{home}/in", ""), "http://localhost", shared)


def deployment(api, name):
    return api.get(f"/deployments/name/{name}/{name}").json()


def queued(client, name, when=None, **parameters):
    own = client.read_deployment_by_name(f"{name}/{name}").id
    return client.create_flow_run_from_deployment(own, parameters=parameters, state=Scheduled(scheduled_time=when))


def cards_of(client, run):
    own = {"flow_run_id": {"any_": [run]}, "type": {"any_": ["markdown", "progress"]}}
    return client.read_artifacts(artifact_filter=ArtifactFilter.model_validate(own))


def test_what_is_saved_on_a_deployment_stays_until_up_is_told_otherwise(api):
    start("/a", CHENGPIN_DASK="tcp://127.0.0.1:1")
    for name, edited in (("nightly", {"inbox": "/saved", "at_once": 5}), ("guji", {"to": "/saved"})):
        own = deployment(api, name)
        variables = {"env": own["job_variables"]["env"] | {"CHENGPIN_WORKERS": "3"}, "stream_output": False}
        changes = {"parameters": own["parameters"] | edited, "job_variables": variables, "tags": ["我的"]}
        api.patch(f"/deployments/{own['id']}", json=changes).raise_for_status()
    start("/a")
    nightly, guji = deployment(api, "nightly"), deployment(api, "guji")
    assert nightly["parameters"] == {"inbox": "/saved", "to": "/a/out", "at_once": 5}
    assert (guji["parameters"], guji["tags"], guji["job_variables"]["stream_output"]) == (
        {"to": "/saved"},
        ["我的"],
        False,
    )
    assert (
        guji["job_variables"]["env"]["CHENGPIN_WORKERS"] == "3" and "CHENGPIN_DASK" not in guji["job_variables"]["env"]
    )

    del guji["job_variables"]["env"]["CHENGPIN_GIVEN"]  # as 0.5 left it
    api.patch(f"/deployments/{guji['id']}", json={"job_variables": guji["job_variables"]}).raise_for_status()
    start("/a")
    assert deployment(api, "guji")["parameters"] == {"to": "/saved"}
    start("/b")
    assert deployment(api, "nightly")["parameters"] == {"inbox": "/b/in", "to": "/b/out", "at_once": 5}


def test_submit_is_taken_though_another_writer_holds_the_database(api, prefect_server):
    address = f"/deployments/{deployment(api, 'check')['id']}/create_flow_run"
    with closing(sqlite3.connect(prefect_server.home / "prefect.db", timeout=60, check_same_thread=False)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        (release := threading.Timer(1, writer.rollback)).start()
        answer = api.post(address, json={"parameters": {"tree": "/busy"}})
        release.join()
    assert answer.status_code == 201
    made = api.post("/flow_runs/filter", json={"flows": {"name": {"any_": ["check"]}}}).json()
    assert [run["parameters"] for run in made].count({"tree": "/busy"}) == 1


def test_queued_runs_are_named_after_their_work(client, monkeypatch):
    monkeypatch.setenv("CHENGPIN_TIME_ZONE", "Asia/Shanghai")
    runs = [
        queued(client, "moc", job='"D:\\扫描\\第一批\\"'),
        queued(client, "inspect", job="s3://a/第一批"),
        queued(client, "check", tree="/a/别家.zip"),
        queued(client, "nightly", datetime(2099, 1, 1, 17, tzinfo=UTC)),
    ]
    history.name_queued_runs()
    names = [client.read_flow_run(run.id).name for run in runs]
    assert names == ["第一批", "质检 第一批", "检查 别家.zip", "夜间批处理 2099-01-02 01:00"]


def test_a_task_of_a_killed_run_ends_and_one_of_a_living_run_does_not(client, monkeypatch):
    monkeypatch.setattr(history, "_LAG", timedelta(0))
    tasks = []
    for state in (Crashed(), Running()):
        run = queued(client, "moc", job="/a")
        client.set_flow_run_state(run.id, Running(), force=True)
        tasks.append(client.create_task_run(task(lambda: 0), run.id, "0", state=Running()))
        client.set_flow_run_state(run.id, state, force=True)
    history.end_orphaned_tasks()
    assert [client.read_task_run(own.id).state_name for own in tasks] == ["Crashed", "Running"]


def test_only_runs_that_ended_before_the_limit_are_forgotten(api, client):
    running, old, new = (queued(client, "moc", job="/a") for _ in range(3))
    for run, state in ((running, Running()), (old, Running()), (old, Completed()), (new, Running())):
        client.set_flow_run_state(run.id, state, force=True)
    limit = datetime.now(UTC)
    client.set_flow_run_state(new.id, Completed(), force=True)
    while history.forget_runs(limit):
        pass
    assert [api.get(f"/flow_runs/{run.id}").status_code for run in (running, old, new)] == [200, 404, 200]


def test_a_retry_clears_the_cards_of_the_failure(client, tmp_path):
    run = queued(client, "check", tree=str(tmp_path))
    client.create_artifact(ArtifactCreate(type="markdown", data="上次的失败", flow_run_id=run.id))
    run_flow(check, flow_run=run, parameters=run.parameters, return_type="state")
    assert cards_of(client, run.id) == []


@pytest.mark.parametrize(("fails", "shown"), [(False, (100, "检查：已完成")), (True, (66, "检查：停在 2/3"))])
def test_a_bar_is_a_whole_number_and_says_how_its_stage_ended(client, monkeypatch, fails, shown):
    monkeypatch.setattr(cards, "SECONDS_BETWEEN_UPDATES", 0)
    runs = []

    @flow
    def work():
        runs.append(flow_run.id)
        with shown_in_ui():
            progress.report("检查", 2, 3)
            if fails:
                raise OSError

    work(return_state=True)
    assert [(card.data, card.description) for card in cards_of(client, runs[0])] == [shown]


def test_a_long_log_is_set_aside_while_its_server_goes_on_writing(tmp_path, monkeypatch):
    monkeypatch.setattr(server, "LOG_BYTES", 5)
    script = "echo before; until [ -e go ]; do sleep 0.05; done; echo after"
    own = server.Server("test", ["sh", "-c", script], {}, tmp_path / "a.log")
    own.wait_until(lambda: bool(own.log.read_bytes()))
    own.trim_log()
    (tmp_path / "go").touch()
    own.process.wait()
    own.stop(1)
    assert [(tmp_path / name).read_text() for name in ("a.log.1", "a.log")] == ["before\n", "after\n"]
