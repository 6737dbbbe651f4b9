"""How every task is retried, and how many run at once."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import wraps
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, ParamSpec, Protocol, TypeVar, TypeVarTuple, cast

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from chengpin.core import hangs, progress
from chengpin.core.cache_only import CacheMiss
from chengpin.core.errors import BadInput, Cancelled, CheckFailed, ChengpinError
from chengpin.core.messages import Catalogue
from chengpin.core.workers import prefetch_count, trim_heap, worker_count
from chengpin.storage.scratch import naming_a_full_disk
from tasks.cards import progress_bar
from tasks.credentials import use_s3_block
from tasks.logs import tidy_logs
from tasks.sentinel import raise_if_failed_elsewhere, watching_step

message = Catalogue(__name__)

P = ParamSpec("P")
R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)
Ts = TypeVarTuple("Ts")
DASK = "CHENGPIN_DASK"
_SECONDS_BETWEEN_TRIMS = 10
_POLL_SECONDS = 3
_trimmed = 0.0

tidy_logs()


class Step(Protocol[*Ts, R_co]):
    """A task, typed by its positional arguments, so that tuples of them can be checked against it.

    Each tuple must give those that have defaults too.
    """

    name: str

    @property
    def fn(self) -> Callable[[*Ts], R_co]: ...

    @property
    def submit(self) -> Callable[..., Any]: ...


class _Opaque:
    """An argument that neither Prefect nor Dask searches for futures, since it may list thousands of pages.

    Prefect's own `quote` is a tuple, which Dask takes apart.
    """

    def __init__(self, value: object) -> None:
        self.value = value


def _unwrapped(argument: Any) -> Any:
    return argument.value if isinstance(argument, _Opaque) else argument


def retry_delays() -> list[float]:
    """Seconds before each retry. Together they outlast a restart of the store."""
    return [float(delay) for delay in os.environ.get("CHENGPIN_RETRY_DELAYS", "2,8,30,90").split(",")]


def _is_retryable(_task: object, _run: object, state: State[Any]) -> bool:
    return not isinstance(state.data, BadInput | CacheMiss | Cancelled | CheckFailed)


def step(
    name: str, run_name: str | None = None, timeout: float | None = None
) -> Callable[[Callable[P, R]], Task[P, R]]:
    """Results are not cached or persisted by Prefect: page records and parts in storage are the cache."""
    timeout = timeout and hangs.scaled_timeout(timeout)

    def name_of_run(parameters: dict[str, Any]) -> str:
        return (run_name or name).format_map({key: _unwrapped(value) for key, value in parameters.items()})

    def decorate(function: Callable[P, R]) -> Task[P, R]:
        return task(
            name=name,
            task_run_name=cast(Any, name_of_run),
            retries=len(retry_delays()),
            retry_delay_seconds=retry_delays(),
            retry_jitter_factor=0.3,
            retry_condition_fn=_is_retryable,
            timeout_seconds=timeout,
            cache_policy=NO_CACHE,
            persist_result=False,
        )(_with_task_setup(function, timeout))

    return decorate


def _with_task_setup(function: Callable[P, R], timeout: float | None = None) -> Callable[P, R]:
    """What a task needs in whichever process it runs, which on Dask is not the flow's."""

    @wraps(function)
    def run(*arguments: P.args, **named: P.kwargs) -> R:
        use_s3_block()
        try:
            with watching_step(timeout), naming_a_full_disk():
                return function(*map(_unwrapped, arguments), **{key: _unwrapped(value) for key, value in named.items()})
        finally:
            _trim_heap_periodically()

    return run


def _trim_heap_periodically() -> None:
    """After every page, the next would spend a twentieth of its time getting the memory back from the kernel."""
    global _trimmed
    if monotonic() - _trimmed > _SECONDS_BETWEEN_TRIMS:
        _trimmed = monotonic()
        trim_heap()


def runner() -> TaskRunner[Any]:
    """The cluster that CHENGPIN_DASK names; or threads, since the heavy libraries release the interpreter's lock."""
    if address := os.environ.get(DASK, "").strip():
        from prefect_dask.task_runners import DaskTaskRunner

        return DaskTaskRunner(address=address)
    return ThreadPoolTaskRunner(max_workers=worker_count() + prefetch_count())


def _cluster() -> Any:
    """The runner, unless tasks run on this process's threads."""
    context = FlowRunContext.get()
    return None if context is None or isinstance(context.task_runner, ThreadPoolTaskRunner) else context.task_runner


def is_on_cluster() -> bool:
    return _cluster() is not None


def capacity() -> int:
    """How many tasks can run at once. Workers may join a cluster, or leave it, during a run."""
    if (cluster := _cluster()) is None:
        return worker_count()
    try:
        return max(sum(cluster.client.nthreads().values()), 1)
    except OSError as error:
        raise ChengpinError(str(message("dask.no-scheduler", variable=DASK))) from error


def _max_in_flight(overlap: bool) -> int:
    """A cluster queues what it cannot start. Here the spare threads would start it, whatever memory it takes."""
    if _cluster() is not None:
        return 2 * capacity()
    return worker_count() + (prefetch_count() if overlap else 0)


def call(work: Task[P, R], *arguments: P.args, **named: P.kwargs) -> R:
    """Runs a task here and now."""
    run: Callable[..., R] = work
    return run(*map(_Opaque, arguments), **{key: _Opaque(value) for key, value in named.items()})


def each(
    work: Step[*Ts, R], calls: Sequence[tuple[*Ts]], *, gather_problems: bool = False, overlap: bool = False
) -> list[R]:
    """Runs the task for each set of arguments in parallel, and returns the results in order.

    Only a few are submitted ahead, so a failure stops the rest at once. With `gather_problems`, bad input does
    not: all of it is raised together at the end. With `overlap`, some more run than there are workers, and use
    the time that others wait for the store: it is for a task that does its heavy work in a `cpu_slot`.
    """
    return raise_bad_input(attempts(work, calls, stop_at_bad_input=not gather_problems, overlap=overlap))


def raise_bad_input(results: list[R | BadInput]) -> list[R]:
    """Raises all the bad input together."""
    if problems := [problem for result in results if isinstance(result, BadInput) for problem in result.problems]:
        raise BadInput(problems)
    return cast(list[R], results)


def attempts(
    work: Step[*Ts, R], calls: Sequence[tuple[*Ts]], *, stop_at_bad_input: bool = False, overlap: bool = False
) -> list[R | BadInput]:
    """Like `each`, but a call's bad input stands in place of its result."""
    results: dict[int, R | BadInput] = {}
    finished: SimpleQueue[tuple[int, PrefectFuture[R]]] = SimpleQueue()
    submitted = 0
    if not calls:
        return []
    next_finished = _completion_getter(finished)
    with progress_bar() as bar:

        def show(done: int) -> None:
            progress.report(work.name, done, len(calls))
            bar(work.name, done, len(calls))

        show(0)
        for done in range(len(calls)):
            ahead = _max_in_flight(overlap)
            while submitted < min(done + ahead, len(calls)):
                future = work.submit(*map(_Opaque, calls[submitted]))
                future.add_done_callback(lambda ended, index=submitted: finished.put((index, ended)))
                submitted += 1
            if done:
                show(done)  # only now, since it may wait for the API
            index, future = next_finished()
            try:
                results[index] = future.result()
            except BadInput as error:
                if stop_at_bad_input:
                    raise
                results[index] = error
        show(len(calls))
    return [results[index] for index in range(len(calls))]


def _completion_getter(finished: SimpleQueue[R]) -> Callable[[], R]:
    """On a cluster it looks now and then whether a task has hung, even while the others go on finishing."""
    if _cluster() is None:
        return finished.get
    looked = monotonic()

    def take() -> R:
        nonlocal looked
        while True:
            if monotonic() - looked >= _POLL_SECONDS:
                raise_if_failed_elsewhere()
                looked = monotonic()
            with suppress(Empty):
                return finished.get(timeout=_POLL_SECONDS)

    return take
