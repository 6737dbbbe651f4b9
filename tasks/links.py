"""Addresses of the web pages that `chengpin up` serves. It gives its own to the runs of its deployments."""

import os
from urllib.parse import quote

from prefect.runtime import flow_run

WEB_URL, DESTINATION = "CHENGPIN_WEB_URL", "CHENGPIN_DESTINATION"


def links(destination: str, job: str, revision: int) -> dict[str, str]:
    """By their labels; the report's is first. There are none where nothing serves them."""
    if not (web := os.environ.get(WEB_URL)):
        return {}
    name = quote(job, safe="")
    if destination != os.environ.get(DESTINATION):
        return {"打开完整报告": f"{web}/runs/{flow_run.id}/reports/{name}/{revision:04}/"}
    return {"打开完整报告": f"{web}/reports/{name}/{revision:04}/", "进入校对台": f"{web}/desk/jobs/{name}/"}


def inspection_links(destination: str, job: str) -> dict[str, str]:
    if not (web := os.environ.get(WEB_URL)):
        return {}
    elsewhere = f"/runs/{flow_run.id}" * (destination != os.environ.get(DESTINATION))
    return {"打开补扫清单": f"{web}{elsewhere}/inspections/{quote(job, safe='')}/"}


def check_links() -> dict[str, str]:
    web = os.environ.get(WEB_URL)
    return {"打开完整报告": f"{web}/checks/reports/{flow_run.id}/"} if web and os.environ.get(DESTINATION) else {}


def run_path(run: str) -> str:
    """In the Prefect UI. Without the prefix it would open the old UI."""
    return f"/v2/runs/flow-run/{run}"
