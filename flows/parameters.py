"""The parameters that flows share, as the Prefect form shows them, and the names that runs take from them."""

import os
from datetime import datetime
from typing import Annotated
from zoneinfo import ZoneInfo

from prefect.runtime import flow_run
from pydantic import Field

TIME_ZONE = "CHENGPIN_TIME_ZONE"

JobLocation = Annotated[str, Field(title="任务位置", description="放有 job.toml 和 scans 的文件夹，或 s3://桶/前缀")]
Destination = Annotated[str, Field(title="输出位置", description="交付成品写到这里：文件夹，或 s3://桶/前缀")]


def named_after_job() -> str:
    return _last_name("job")


def named_after_tree() -> str:
    return f"检查 {_last_name('tree')}"


def named_after_inspected_job() -> str:
    return f"质检 {_last_name('job')}"


def named_after_night() -> str:
    return f"夜间批处理 {datetime.now(ZoneInfo(os.environ.get(TIME_ZONE, 'UTC'))):%Y-%m-%d %H:%M}"


def _last_name(parameter: str) -> str:
    return str(flow_run.parameters[parameter]).strip().replace("\\", "/").rstrip("/").rpartition("/")[2] or parameter
