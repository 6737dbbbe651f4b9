"""Keeps a run's log to what an operator can use."""

import logging

from chengpin.core.errors import BadInput, CheckFailed


def _for_operators(record: logging.LogRecord) -> bool:
    # These name their remedy, which a traceback would only bury.
    if record.exc_info and isinstance(record.exc_info[1], BadInput | CheckFailed):
        record.exc_info = None
        if isinstance(record.args, tuple):
            record.msg = str(record.msg).replace("%r", "%s")
    # Prefect would say for every page that a time-out cannot interrupt a thread's blocking call.
    return not str(record.msg).startswith("Timeout of %s seconds configured")


def tidy_logs() -> None:
    for name in ("prefect.task_runs", "prefect.flow_runs"):
        logging.getLogger(name).addFilter(_for_operators)
