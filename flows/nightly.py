from typing import Annotated

from prefect import flow
from prefect.client.schemas.objects import State
from prefect.states import Completed
from pydantic import Field

from chengpin.core.errors import ChengpinError
from flows.parameters import Destination, named_after_night
from tasks.cards import clear_earlier_cards
from tasks.nightly import FAILED, Row, find_jobs, report_failures, run_jobs, summarise_night
from tasks.policy import call
from tasks.runs import wait_for_turn, whole_location


@flow(name="nightly", flow_run_name=named_after_night, persist_result=False, on_running=[clear_earlier_cards])
def nightly(
    inbox: Annotated[str, Field(title="收件箱", description="各任务的上级文件夹，或 s3://桶/前缀")],
    to: Destination,
    quiet_minutes: Annotated[
        float, Field(ge=0, title="静置分钟数", description="这段时间内还有文件变动的任务，视为尚未传完")
    ] = 30,
    at_once: Annotated[int, Field(ge=1, title="同时运行的任务数", description="不必多于各工作机能同时运行的总数")] = 2,
) -> State[None]:
    """夜间批处理：运行收件箱里新到的和有改动的任务，汇总成一张表。"""
    inbox, to = whole_location(inbox), whole_location(to)
    wait_for_turn("inbox")
    try:
        arrivals = call(find_jobs, inbox, to, quiet_minutes)
        rows = run_jobs(arrivals, to, at_once)
    except (ChengpinError, OSError) as error:
        report_failures([Row(inbox, FAILED, str(error))])
        raise
    headline = call(summarise_night, arrivals, rows)
    report_failures(rows)
    return Completed(message=headline)
