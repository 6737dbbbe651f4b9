"""The parameters that flows share, as the Prefect form shows them, and the names that runs take from them."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Annotated

from prefect.runtime import flow_run
from pydantic import Field

from chengpin.core.clock import TIME_ZONE as TIME_ZONE
from chengpin.core.clock import local
from chengpin.storage import unquoted

JobLocation = Annotated[str, Field(title="任务位置", description="放有 job.toml 和 scans 的文件夹，或 s3://桶/前缀")]
Destination = Annotated[str, Field(title="输出位置", description="交付成品写到这里：文件夹，或 s3://桶/前缀")]


def name_of_run(parameters: Mapping[str, object], start: datetime | None = None, *, inspecting: bool = False) -> str:
    if "inbox" in parameters:
        return f"夜间批处理 {local(start or datetime.now(UTC)):%Y-%m-%d %H:%M}"
    if "destination" in parameters:
        return f"核验 {_last_name(parameters, 'destination')}"
    if "sources" in parameters:
        return "训练识别模型"
    if "tree" in parameters:
        return f"检查 {_last_name(parameters, 'tree')}"
    return "质检 " * inspecting + _last_name(parameters, "job")


def named_after_job() -> str:
    return name_of_run(flow_run.parameters)


named_after_tree = named_after_night = named_after_audit = named_after_job


def named_after_inspected_job() -> str:
    return name_of_run(flow_run.parameters, inspecting=True)


def _last_name(parameters: Mapping[str, object], name: str) -> str:
    return unquoted(str(parameters.get(name, ""))).replace("\\", "/").rstrip("/").rpartition("/")[2] or name
