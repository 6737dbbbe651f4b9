"""The steps of a night's batch."""

import json
import os
import re
import time
from collections import Counter, deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.request import Request, urlopen
from uuid import UUID

from prefect import get_client
from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas.objects import FlowRun
from prefect.deployments import run_deployment
from prefect.exceptions import ObjectNotFound

from chengpin.core.errors import BadInput, ChengpinError
from chengpin.core.messages import Catalogue
from chengpin.delivery.jobs.inbox import Arrival, LastRun, last_run, survey_inbox
from chengpin.delivery.jobs.job import name_and_line
from chengpin.delivery.revisions.standing import standing_of
from chengpin.delivery.revisions.summary import Link, table
from chengpin.lines import line_of_job
from chengpin.storage import open_store
from tasks.links import run_path
from tasks.policy import call, step
from tasks.runs import POLL_SECONDS, deployment_name, has_ended, unended_run_of

message = Catalogue(__name__)

WEBHOOK = "CHENGPIN_WEBHOOK_URL"
DELIVERED, FAILED, CANCELLED = "已交付", "未交付", "已取消"
AWAITING, STILL_FAILED = "待签发", "仍待修改"
_UNREADABLE = "无法读取这个文件夹。请授予读取权限，或把它移出收件箱。"
_LONGEST_MESSAGE = 400
_LONGEST_WEBHOOK_TEXT = 2000
"""In bytes: 企业微信 takes 2048."""


@dataclass(frozen=True)
class Row:
    """A line of the morning's summary."""

    job: str
    result: str
    message: str = ""
    report: str = ""
    run: str = ""


@step("查看收件箱")
def find_jobs(inbox: str, destination: str, quiet_minutes: float) -> list[Arrival]:
    return survey_inbox(inbox, destination, 60 * quiet_minutes)


@step("启动任务", "启动 {arrival.folder}")
def start_job(arrival: Arrival, destination: str) -> UUID | Row:
    """The job's run, which may be one that was already there. A job file that names no line starts none."""
    if under_way := unended_run_of(arrival.source, destination):
        return under_way.id
    try:
        line = line_of_job(arrival.source)
    except BadInput as error:
        if error.lasts_until_job_changes:
            LastRun(source=arrival.source, listing=arrival.listing, delivered=False, message=error.zh).save(destination)
        return Row(arrival.folder, FAILED, error.zh)
    parameters = {"job": arrival.source, "to": destination}
    run = run_deployment(deployment_name(line), parameters=parameters, flow_run_name=arrival.folder or None, timeout=0)
    assert isinstance(run, FlowRun)
    return run.id


@step("记录结果", "记录 {arrival.folder}")
def note_result(arrival: Arrival, destination: str, run: FlowRun) -> Row:
    assert run.state is not None
    last = last_run(arrival.source, destination)
    if run.state.is_cancelled():
        return Row(arrival.folder, CANCELLED, "下一次批处理会接着做。", run=str(run.id))
    if last and (last != arrival.last or run.state.is_completed()):
        name, _ = name_and_line(open_store(last.source))
        standing = standing_of(open_store(destination), name) if name else None
        result = FAILED if not last.delivered else AWAITING if standing and standing.awaiting else DELIVERED
        rebuilt = "原先的成品已不在或不全，所以重新生成。" * (last.delivered and arrival.delivery_is_gone)
        return Row(arrival.folder, result, rebuilt + last.message, last.report, str(run.id))
    result = DELIVERED if run.state.is_completed() else FAILED
    return Row(arrival.folder, result, run.state.message or "", run=str(run.id))


def run_jobs(arrivals: Sequence[Arrival], destination: str, at_once: int) -> list[Row]:
    """Gives each due job a flow run of its own, so many at a time, and waits for them all."""
    waiting = deque(arrival for arrival in arrivals if arrival.state == "due")
    running: dict[UUID, Arrival] = {}
    rows = [Row(arrival.folder, FAILED, _UNREADABLE) for arrival in arrivals if arrival.state == "unreadable"]
    while waiting or running:
        while waiting and len(running) < at_once:
            arrival = waiting.popleft()
            try:
                started = call(start_job, arrival, destination)
            except (ChengpinError, OSError) as error:
                started = Row(arrival.folder, FAILED, str(error))
            if isinstance(started, Row):
                rows.append(started)
            else:
                running[started] = arrival
        time.sleep(POLL_SECONDS * bool(running))
        for identity, run in _read_runs(list(running)).items():
            if run is None:
                rows.append(Row(running.pop(identity).folder, CANCELLED, "这次运行已被删除。"))
            elif has_ended(run):
                rows.append(call(note_result, running.pop(identity), destination, run))
    return rows


def _read_runs(identities: list[UUID]) -> dict[UUID, FlowRun | None]:
    runs: dict[UUID, FlowRun | None] = dict.fromkeys(identities)
    with get_client(sync_client=True) as client:
        for identity in identities:
            with suppress(ObjectNotFound):
                runs[identity] = client.read_flow_run(identity)
    return runs


@step("汇总")
def summarise_night(arrivals: Sequence[Arrival], ran: Sequence[Row]) -> str:
    """Writes the one table, failures first, and returns its headline."""
    left = [row for arrival in arrivals if (row := _left_alone(arrival))]
    results = Counter(row.result for row in [*ran, *left])
    counts = {
        "交付": results[DELIVERED],
        "待签发": results[AWAITING],
        "未交付": results[FAILED] + results[CANCELLED] + results[STILL_FAILED],
        "没有变化": sum(arrival.state == "unchanged" and not _left_alone(arrival) for arrival in arrivals),
        "尚未传完": sum(arrival.state in ("uploading", "no job file") for arrival in arrivals),
    }
    headline = "，".join(f"{name} {count} 个" for name, count in counts.items()) + "。"
    if loose := sum(arrival.state == "loose file" for arrival in arrivals):
        headline += f"另有 {loose} 个文件不在任何任务里。"
    if not arrivals:
        headline = "收件箱里没有任务。"
    cells: list[list[object]] = [
        [
            Link(row.job, run_path(row.run)) if row.run else row.job,
            row.result,
            _brief(row.message),
            Link("报告", row.report) if row.report else "",
        ]
        for row in [*sorted(ran, key=lambda row: row.result == DELIVERED), *left]
    ]
    text = "\n".join([f"**{headline}**", *table(["任务", "结果", "说明", "报告"], cells)])
    create_markdown_artifact(text, key="nightly-summary", description="夜间批处理汇总")
    return headline


def _left_alone(arrival: Arrival) -> Row | None:
    if arrival.state == "uploading":
        return Row(arrival.folder, "尚未传完", "文件仍在变动，或还没有传齐，留到下一次。")
    if arrival.state == "no job file":
        return Row(arrival.folder, "尚未传完", "还没有 job.toml。")
    if arrival.state == "unchanged" and arrival.last and not arrival.last.delivered:
        return Row(arrival.folder, STILL_FAILED, arrival.last.message, arrival.last.report)
    if arrival.state == "unchanged" and arrival.last and arrival.standing and arrival.standing.awaiting:
        return Row(arrival.folder, AWAITING, "检查已通过，等待在校对台签发。", arrival.last.report)
    if arrival.state == "loose file":
        return Row(arrival.folder, "不是任务", "这个文件直接放在收件箱里，不会被加工。请在工作台为它新建一个任务。")
    return None


def _brief(message: str) -> str:
    return message if len(message) <= _LONGEST_MESSAGE else f"{message[:_LONGEST_MESSAGE]}……"


def report_failures(rows: Sequence[Row], fate: str = "未交付") -> None:
    if os.environ.get(WEBHOOK) and (failures := [row for row in rows if row.result == FAILED]):
        call(post_failures, failures, fate)


@step("通知", timeout=120)
def post_failures(failures: Sequence[Row], fate: str = "未交付") -> None:
    """In the shape that the robots of 企业微信 and 钉钉 take, with the details beside it."""
    text = "\n".join([f"chengpin：{len(failures)} 个任务{fate}", *(f"{r.job}：{_brief(r.message)}" for r in failures)])
    body = {
        "msgtype": "text",
        "text": {"content": text.encode()[:_LONGEST_WEBHOOK_TEXT].decode(errors="ignore")},
        "failures": [{"job": r.job, "message": r.message, "report": r.report, "flow_run": r.run} for r in failures],
    }
    try:
        request = Request(os.environ[WEBHOOK], json.dumps(body).encode(), {"Content-Type": "application/json"})
        with urlopen(request, timeout=30) as answer:
            # Those robots refuse a message with status 200.
            if not (refusal := re.search(rb'"errcode"\s*:\s*(-?[1-9]\d*)', answer.read(1000))):
                return
        reason = f"errcode {refusal[1].decode()}"
    except (OSError, ValueError, HTTPException) as error:
        # The address holds the robot's token, so neither it nor an error that may quote it is passed on.
        reason = f"HTTP {error.code}" if isinstance(error, HTTPError) else type(error).__name__
    raise ChengpinError(str(message("nightly.webhook-failed", variable=WEBHOOK, reason=reason)))
