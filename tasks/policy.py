"""How every task is retried, and how many run at once."""

import os
from collections.abc import Callable, Sequence
from queue import SimpleQueue
from time import monotonic
from typing import Any, ParamSpec, TypeVar, cast

from prefect import Task, task
from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.futures import PrefectFuture
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from chengpin import progress
from chengpin.errors import BadInput, Cancelled, CheckFailed
from chengpin.workers import return_freed_memory, worker_count

P = ParamSpec("P")
R = TypeVar("R")


def retry_delays() -> list[float]:
    """Seconds before each retry. Together they outlast a restart of the store."""
    return [float(delay) for delay in os.environ.get("CHENGPIN_RETRY_DELAYS", "2,8,30,90").split(",")]


def _may_pass(_task: object, _run: object, state: State[Any]) -> bool:
    return not isinstance(state.data, BadInput | Cancelled | CheckFailed)


def step(
    name: str, run_name: str | None = None, timeout: float | None = None
) -> Callable[[Callable[P, R]], Task[P, R]]:
    """Results are not cached or persisted by Prefect: page records and parts in storage are the cache."""

    def decorate(function: Callable[P, R]) -> Task[P, R]:
        return task(
            name=name,
            task_run_name=run_name or name,
            retries=len(retry_delays()),
            retry_delay_seconds=retry_delays(),
            retry_jitter_factor=0.3,
            retry_condition_fn=_may_pass,
            timeout_seconds=timeout,
            cache_policy=NO_CACHE,
            persist_result=False,
        )(function)

    return decorate


def runner() -> TaskRunner[Any]:
    """Threads, since the heavy libraries release the interpreter's lock."""
    return ThreadPoolTaskRunner(max_workers=worker_count())


def call(work: Task[..., R], *arguments: object) -> R:
    """Runs a task without Prefect searching its arguments, which may list thousands of pages, for futures."""
    result: R = work(*map(quote, arguments))
    return result


def each(work: Task[..., R], calls: Sequence[tuple[object, ...]], *, gather_problems: bool = False) -> list[R]:
    """Runs the task for each set of arguments in parallel, and returns the results in order.

    Only a few are submitted ahead, so a failure stops the rest at once. With `gather_problems`, bad input does
    not: all of it is raised together at the end.
    """
    results = attempts(work, calls, stop_at_bad_input=not gather_problems)
    if problems := [problem for result in results if isinstance(result, BadInput) for problem in result.problems]:
        raise BadInput(problems)
    return cast(list[R], results)


def attempts(
    work: Task[..., R], calls: Sequence[tuple[object, ...]], *, stop_at_bad_input: bool = False
) -> list[R | BadInput]:
    """Like `each`, but a call's bad input stands in place of its result."""
    results: dict[int, R | BadInput] = {}
    finished: SimpleQueue[tuple[int, PrefectFuture[R]]] = SimpleQueue()
    submitted = 0
    if not calls:
        return []
    show = _progress(work.name, len(calls))
    for done in range(len(calls)):
        while submitted < min(done + 2 * worker_count(), len(calls)):
            future = work.submit(*map(quote, calls[submitted]))
            future.add_done_callback(lambda ended, index=submitted: finished.put((index, ended)))  # type: ignore[misc]
            submitted += 1
        index, future = finished.get()
        try:
            results[index] = future.result()
        except BadInput as error:
            if stop_at_bad_input:
                raise
            results[index] = error
        return_freed_memory()
        show(done + 1)
    return [results[index] for index in range(len(calls))]


def _progress(stage: str, total: int) -> Callable[[int], None]:
    """Progress for the terminal and, once a stage proves long, for the Prefect UI."""
    artifact: Any = None
    last = monotonic()

    def show(done: int) -> None:
        nonlocal artifact, last
        progress.report(stage, done, total)
        if monotonic() - last > 5 or (artifact and done == total):
            last, description = monotonic(), f"{stage} {done}/{total}"
            if artifact:
                update_progress_artifact(artifact, 100 * done / total, description)
            else:
                artifact = create_progress_artifact(100 * done / total, description=description)

    show(0)
    return show
