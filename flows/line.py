"""What every line's flow has in common."""

import gc
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

from prefect import Flow, flow
from prefect.runtime import deployment, flow_run

from chengpin.core.workers import working_on
from chengpin.delivery.model import Outcome
from chengpin.delivery.revisions.precedence import reading_input
from flows.parameters import named_after_job
from tasks.attending import attended
from tasks.cards import clear_earlier_cards
from tasks.policy import runner
from tasks.presence import safe_from_pruning

P = ParamSpec("P")


def line_flow(steps: Callable[P, Outcome]) -> Flow[P, Outcome]:
    """The flow of that name. A deployment's run also takes its turn, and leaves a note for the nightly batch."""

    @wraps(steps)
    def run(*arguments: P.args, **named: P.kwargs) -> Outcome:
        def timed() -> Outcome:
            job, to = flow_run.parameters["job"], flow_run.parameters["to"]
            with safe_from_pruning(job, to), reading_input(), working_on(steps.__name__):
                return steps(*arguments, **named)

        if deployment.id is None:
            return timed()
        gc.freeze()  # the process is this run's own, and what it has imported need not be searched for garbage
        return attended(flow_run.parameters["job"], flow_run.parameters["to"], timed)

    return flow(
        name=steps.__name__,
        flow_run_name=named_after_job,
        task_runner=runner(),
        persist_result=False,
        on_running=[clear_earlier_cards],
    )(run)
