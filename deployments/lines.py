"""The lines' flows by name, and serving them from one process with no work pool."""

from importlib import import_module
from typing import Any

from prefect import Flow, serve
from prefect.types.entrypoint import EntrypointType

from chengpin.delivery.model import Outcome
from chengpin.lines import LINES

__all__ = ["flow_of", "serve_lines"]


def flow_of(line: str) -> Flow[..., Outcome]:
    flow: Flow[..., Outcome] = getattr(import_module(f"flows.{line}"), line)
    return flow


def serve_lines(destination: str) -> None:
    """Takes runs from the UI, one at a time since each uses every core, until interrupted."""
    deployments: list[Any] = [
        flow_of(line).to_deployment(line, parameters={"to": destination}, entrypoint_type=EntrypointType.MODULE_PATH)
        for line in LINES
    ]
    serve(*deployments, limit=1, print_starting_message=False)
