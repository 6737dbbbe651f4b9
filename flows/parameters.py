"""The parameters that every line's flow takes, as the Prefect form shows them."""

from typing import Annotated

from prefect.runtime import flow_run
from pydantic import Field

JobLocation = Annotated[str, Field(title="任务位置", description="放有 job.toml 和 scans 的文件夹，或 s3://桶/前缀")]
Destination = Annotated[str, Field(title="输出位置", description="交付成品写到这里：文件夹，或 s3://桶/前缀")]


def named_after_job() -> str:
    return str(flow_run.parameters["job"]).replace("\\", "/").rstrip("/").rpartition("/")[2] or "job"
