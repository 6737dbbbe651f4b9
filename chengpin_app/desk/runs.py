"""What became of a run that the desk started."""

import re
from dataclasses import dataclass
from typing import Literal
from uuid import UUID

import httpx


@dataclass(frozen=True)
class RunState:
    state: Literal["waiting", "running", "ended", "failed", "unknown"]
    reason: str = ""


def prefect_state(address: str) -> RunState:
    """Of the flow run whose id the address ends in."""
    if not (found := re.search(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$", address)):
        return RunState("unknown")
    from prefect import get_client
    from prefect.exceptions import ObjectNotFound

    try:
        with get_client(sync_client=True) as client:
            state = client.read_flow_run(UUID(found[0])).state
    except ObjectNotFound:
        return RunState("failed", "这次运行已被删除。")
    except httpx.HTTPError:
        return RunState("unknown")
    if state is None or state.is_scheduled() or state.is_pending():
        return RunState("waiting")
    if state.is_cancelled():
        return RunState("failed", "运行已被取消。")
    if state.is_failed() or state.is_crashed():
        return RunState("failed", re.sub(r"^Flow run encountered an exception[:.] (\w+: )?", "", state.message or ""))
    return RunState("ended" if state.is_completed() else "running")
