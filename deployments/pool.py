"""The work pool, and a deployment in it for each flow."""

import json
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from importlib import import_module
from typing import Any, get_type_hints

from prefect import Flow, get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import DeploymentScheduleCreate, WorkPoolCreate
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments import run_deployment
from prefect.exceptions import ObjectAlreadyExists, ObjectNotFound
from prefect.workers.process import ProcessWorker
from pydantic.fields import FieldInfo

from chengpin import __version__
from chengpin.core.clock import TIME_ZONE
from chengpin.lines import LINES
from chengpin.storage import open_store
from tasks.credentials import ChengpinS3
from tasks.links import DESTINATION, WEB_URL
from tasks.runs import INSPECTING, POOL, deployment_name, unended_run_of

JOBS_QUEUE, BATCHES_QUEUE = "default", "batches"
"""A batch only waits for its jobs. In their queue it would hold the place that they need."""
DEFAULT_CRON, DEFAULT_ZONE = "0 1 * * *", "Asia/Shanghai"
_GIVEN = "CHENGPIN_GIVEN"
_OWN_VARIABLES = {WEB_URL, DESTINATION, TIME_ZONE, "CHENGPIN_S3_BLOCK", "CHENGPIN_DASK"}


@dataclass(frozen=True)
class Nightly:
    inbox: str
    cron: str | None = None
    """Empty for no schedule. None keeps what there is, which may have been edited in the UI."""
    zone: str | None = None


def register(
    destination: str, nightly: Nightly, web_url: str, shared: Mapping[str, str], audit: str | None = None
) -> list[CronSchedule]:
    """Creates or updates them all, and returns the nightly schedules. `shared` are variables for every run.

    `audit` is the audit's schedule, as `Nightly.cron` is the batch's. At first it has none.
    """
    ChengpinS3.register_type_and_schema(_sync=True)  # type: ignore[call-arg]
    with get_client(sync_client=True) as client:
        with suppress(ObjectAlreadyExists):
            template = ProcessWorker.get_default_base_job_template()
            client.create_work_pool(WorkPoolCreate(name=POOL, type="process", base_job_template=template))
        with suppress(ObjectAlreadyExists):
            client.create_work_queue(BATCHES_QUEUE, work_pool_name=POOL)
        schedules = _nightly_schedules(_saved(client, "nightly"), nightly)
        crons = [entry.schedule for entry in schedules if entry.active and isinstance(entry.schedule, CronSchedule)]
        zone = next((cron.timezone for cron in crons if cron.timezone), nightly.zone or DEFAULT_ZONE)
        variables = {WEB_URL: web_url, DESTINATION: destination, TIME_ZONE: zone, **shared}
        for line in LINES:
            _deploy(client, line, {"to": destination}, variables)
        _deploy(client, "inspect", {"to": destination}, variables)
        _deploy(client, "check", {}, variables)
        audits = [DeploymentScheduleCreate(schedule=CronSchedule(cron=audit, timezone=zone))] if audit else []
        given = None if audit is None else audits
        # An audit may read for hours, and must not hold the place of the night's jobs.
        _deploy(client, "audit", {"destination": destination}, variables, BATCHES_QUEUE, given)
        _deploy(client, "train", {}, variables)
        _deploy(client, "nightly", {"inbox": nightly.inbox, "to": destination}, variables, BATCHES_QUEUE, schedules)
    return crons


def nightly_settings() -> tuple[dict[str, Any], str]:
    """The batch's parameters and time zone, as they stand after `register`."""
    with get_client(sync_client=True) as client:
        saved = client.read_deployment_by_name(deployment_name("nightly"))
    return saved.parameters, _variables_of(saved).get(TIME_ZONE, DEFAULT_ZONE)


def _saved(client: SyncPrefectClient, name: str) -> DeploymentResponse | None:
    try:
        return client.read_deployment_by_name(deployment_name(name))
    except ObjectNotFound:
        return None


def _schedules_of(saved: DeploymentResponse | None, zone: str | None = None) -> list[DeploymentScheduleCreate]:
    return [
        DeploymentScheduleCreate(
            schedule=own.schedule.model_copy(update={"timezone": zone} if zone else {}),
            active=own.active,
            parameters=own.parameters,
        )
        for own in (saved.schedules if saved else [])
        if own.schedule
    ]


def _nightly_schedules(saved: DeploymentResponse | None, nightly: Nightly) -> list[DeploymentScheduleCreate]:
    if saved and nightly.cron is None:
        return _schedules_of(saved, nightly.zone)
    if nightly.cron == "":
        return []
    zones = [nightly.zone, *(getattr(own.schedule, "timezone", None) for own in _schedules_of(saved)), DEFAULT_ZONE]
    schedule = CronSchedule(cron=nightly.cron or DEFAULT_CRON, timezone=next(filter(None, zones)))
    return [DeploymentScheduleCreate(schedule=schedule)]


def _variables_of(saved: DeploymentResponse) -> dict[str, Any]:
    return dict((saved.job_variables or {}).get("env") or {})


def _given_before(saved: DeploymentResponse) -> tuple[dict[str, Any], dict[str, Any]]:
    """The parameters and the variables that the last `register` gave."""
    variables = _variables_of(saved)
    with suppress(KeyError, TypeError, ValueError):
        before, own = json.loads(variables[_GIVEN])
        return before, own
    # An earlier release noted only the destination.
    before = {"inbox": saved.parameters.get("inbox"), "to": variables.get(DESTINATION)}
    return before, {name: value for name, value in variables.items() if name in _OWN_VARIABLES}


def _with_edits(given: Mapping[str, Any], before: Mapping[str, Any], saved: Mapping[str, Any]) -> dict[str, Any]:
    """What was saved in the UI stays, until we are given another value for it than last time."""
    edits = {name: value for name, value in saved.items() if value != before.get(name)}
    return {**given, **{name: value for name, value in edits.items() if given.get(name) in (None, before.get(name))}}


def _deploy(
    client: SyncPrefectClient,
    name: str,
    parameters: dict[str, Any],
    variables: dict[str, str],
    queue: str = JOBS_QUEUE,
    schedules: list[DeploymentScheduleCreate] | None = None,
) -> None:
    flow: Flow[..., Any] = getattr(import_module(f"flows.{name}"), name)
    given = {_GIVEN: json.dumps([parameters, variables], ensure_ascii=False)}
    tags, others = {INSPECTING} if name == "inspect" else set(), {}
    if saved := _saved(client, name):
        parameters_before, variables_before = _given_before(saved)
        parameters = _with_edits(parameters, parameters_before, saved.parameters)
        variables = _with_edits(variables, variables_before, _variables_of(saved))
        tags, others = tags | set(saved.tags), saved.job_variables or {}
    client.create_deployment(
        client.create_flow_from_name(name),
        name,
        version=__version__,
        description=flow.description,
        entrypoint=f"flows.{name}.{name}",  # a module's path: every worker has chengpin installed
        parameters=parameters,
        parameter_openapi_schema=_form(flow),
        enforce_parameter_schema=True,
        work_pool_name=POOL,
        work_queue_name=queue,
        schedules=_schedules_of(saved) if schedules is None else schedules,
        paused=saved.paused if saved else None,
        concurrency_limit=saved.global_concurrency_limit.limit if saved and saved.global_concurrency_limit else None,
        concurrency_options=saved.concurrency_options if saved else None,
        tags=sorted(tags),
        job_variables={**others, "env": variables | given},
    )


def _form(flow: Flow[..., Any]) -> dict[str, Any]:
    """Prefect's schema, with the titles that it replaced by the parameters' names."""
    schema = deepcopy(flow.parameters.model_dump_for_openapi())
    for name, hint in get_type_hints(flow.fn, include_extras=True).items():
        if name in schema["properties"]:
            schema["properties"][name]["title"] = FieldInfo.from_annotation(hint).title
    return schema


def start_run(line: str, job: str, destination: str) -> str:
    """Returns the id of a run that will see the job as it is now: one that is still waiting, or a new one."""
    run: Any = unended_run_of(job, destination)
    if run is None or not run.state.is_scheduled():
        name = open_store(job).name
        run = run_deployment(
            deployment_name(line), parameters={"job": job, "to": destination}, flow_run_name=name, timeout=0
        )
    return str(run.id)
