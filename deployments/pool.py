"""The work pool, and a deployment in it for each flow."""

from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from importlib import import_module
from typing import Any, get_type_hints

from prefect import Flow, get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import DeploymentScheduleCreate, WorkPoolCreate
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments import run_deployment
from prefect.exceptions import ObjectAlreadyExists, ObjectNotFound
from prefect.workers.process import ProcessWorker
from pydantic.fields import FieldInfo

from chengpin import __version__
from chengpin.lines import LINES
from chengpin.storage import open_store
from flows.parameters import TIME_ZONE
from tasks.credentials import ChengpinS3
from tasks.links import DESTINATION, WEB_URL
from tasks.runs import INSPECTING, POOL, deployment_name, unended_run_of

JOBS_QUEUE, BATCHES_QUEUE = "default", "batches"
"""A batch only waits for its jobs. In their queue it would hold the place that they need."""
DEFAULT_CRON, DEFAULT_ZONE = "0 1 * * *", "Asia/Shanghai"


@dataclass(frozen=True)
class Nightly:
    inbox: str
    cron: str | None = None
    """Empty for no schedule. None keeps what there is, which may have been edited in the UI."""
    zone: str | None = None


def register(destination: str, nightly: Nightly, web_url: str, shared: Mapping[str, str]) -> list[CronSchedule]:
    """Creates or updates them all, and returns the nightly schedules. `shared` are variables for every run."""
    ChengpinS3.register_type_and_schema(_sync=True)  # type: ignore[call-arg]
    with get_client(sync_client=True) as client:
        with suppress(ObjectAlreadyExists):
            template = ProcessWorker.get_default_base_job_template()
            client.create_work_pool(WorkPoolCreate(name=POOL, type="process", base_job_template=template))
        with suppress(ObjectAlreadyExists):
            client.create_work_queue(BATCHES_QUEUE, work_pool_name=POOL)
        schedules, kept = _nightly_settings(client, nightly)
        crons = [entry.schedule for entry in schedules if entry.active and isinstance(entry.schedule, CronSchedule)]
        zone = next((cron.timezone for cron in crons if cron.timezone), nightly.zone or DEFAULT_ZONE)
        variables = {WEB_URL: web_url, DESTINATION: destination, TIME_ZONE: zone, **shared}
        for line in LINES:
            _deploy(client, line, {"to": destination}, variables)
        _deploy(client, "inspect", {"to": destination}, variables)
        _deploy(client, "check", {}, variables)
        parameters = {**kept, "inbox": nightly.inbox, "to": destination}
        _deploy(client, "nightly", parameters, variables, BATCHES_QUEUE, schedules)
    return crons


def _nightly_settings(
    client: SyncPrefectClient, nightly: Nightly
) -> tuple[list[DeploymentScheduleCreate], dict[str, Any]]:
    """Its schedules, and the parameters that operators have set."""
    try:
        known = client.read_deployment_by_name(deployment_name("nightly"))
    except ObjectNotFound:
        known = None
    parameters = known.parameters if known else {}
    old = [(entry, entry.schedule) for entry in (known.schedules if known else []) if entry.schedule]
    if known and nightly.cron is None:
        zone = {"timezone": nightly.zone} if nightly.zone else {}
        kept = [
            DeploymentScheduleCreate(
                schedule=when.model_copy(update=zone), active=own.active, parameters=own.parameters
            )
            for own, when in old
        ]
        return kept, parameters
    if nightly.cron == "":
        return [], parameters
    zones = [nightly.zone, *(getattr(when, "timezone", None) for _, when in old), DEFAULT_ZONE]
    schedule = CronSchedule(cron=nightly.cron or DEFAULT_CRON, timezone=next(filter(None, zones)))
    return [DeploymentScheduleCreate(schedule=schedule)], parameters


def _deploy(
    client: SyncPrefectClient,
    name: str,
    parameters: dict[str, Any],
    variables: dict[str, str],
    queue: str = JOBS_QUEUE,
    schedules: list[DeploymentScheduleCreate] | None = None,
) -> None:
    flow: Flow[..., Any] = getattr(import_module(f"flows.{name}"), name)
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
        schedules=schedules,
        tags=[INSPECTING] * (name == "inspect"),
        job_variables={"env": variables},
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
