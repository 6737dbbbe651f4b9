"""A task run costs more than finding its result in the store, so results are looked for many at a time."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from inspect import unwrap
from typing import Any, TypeVar, TypeVarTuple

from chengpin.core.cache_only import CacheMiss, Memo, from_cache
from chengpin.core.errors import BadInput
from chengpin.core.workers import waiting_together
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.notes import take_notes, what_still_holds
from tasks.policy import Step, attempts, call, each, step

R = TypeVar("R")
Ts = TypeVarTuple("Ts")
Calls = Sequence[tuple[*Ts]]
_BATCH_SIZE = 50
_FEW = 8
"""So few calls are not worth a task more, and show best in the UI under their own names."""


def _cache_hits(
    work: Step[*Ts, R], calls: Calls[*Ts], over: Callable[..., Iterable[dict[int, R]]], known: Memo | None = None
) -> dict[int, R]:
    def answer(index: int) -> dict[int, R]:
        try:
            return {index: from_cache(partial(unwrap(work.fn), *calls[index]), known)}
        except (CacheMiss, BadInput):  # bad input is left for the call's own task to report
            return {}

    return {index: result for found in over(answer, range(len(calls))) for index, result in found.items()}


@step("沿用上次结果", "沿用上次结果：{work.name}", timeout=1800)
def find_noted(job: Job, work: Step[*tuple[Any, ...], Any], calls: Calls[*tuple[Any, ...]]) -> dict[int, Any]:
    return _cache_hits(work, calls, map, what_still_holds(job, work.name))


@step("记下结果", "记下结果：{name}", timeout=1800)
def note_results(job: Job, name: str, results: Sequence[object]) -> None:
    take_notes(job, name, results)


@step("查找已有结果", "查找已有结果：{work.name}", timeout=1800)
def find_stored(work: Step[*tuple[Any, ...], Any], calls: Calls[*tuple[Any, ...]]) -> dict[int, Any]:
    return _cache_hits(work, calls, waiting_together)


def _completed(found: dict[int, R], calls: Calls[*Ts], run: Callable[[Calls[*Ts]], list[R]]) -> list[R]:
    missing = [index for index in range(len(calls)) if index not in found]
    results = found | dict(zip(missing, run([calls[index] for index in missing]), strict=True))
    return [results[index] for index in range(len(calls))]


def each_unless_stored(
    work: Step[*Ts, R], calls: Calls[*Ts], *, gather_problems: bool = False, overlap: bool = False
) -> list[R]:
    """Like `each`, but only a call that has something to read or to make becomes a task of its own."""
    run = partial(each, work, gather_problems=gather_problems, overlap=overlap)
    return _completed(_stored(work, calls), calls, run)


def attempts_unless_noted(
    job: Job, work: Step[*Ts, R], calls: Calls[*Ts], *, overlap: bool = False
) -> list[R | BadInput]:
    """Like `each_unless_noted`, but a call's bad input stands in place of its result."""
    fallible: Step[*Ts, R | BadInput] = work

    def run(rest: Calls[*Ts]) -> list[R | BadInput]:
        return _completed(_stored(fallible, rest), rest, lambda left: attempts(work, left, overlap=overlap))

    return each_unless_noted(job, fallible, calls, run)


def _stored(work: Step[*Ts, R], calls: Calls[*Ts]) -> dict[int, R]:
    starts = range(0, len(calls) if len(calls) > _FEW else 0, _BATCH_SIZE)
    batches = each(find_stored, [(work, calls[start : start + _BATCH_SIZE]) for start in starts])
    return {
        start + index: result for start, some in zip(starts, batches, strict=True) for index, result in some.items()
    }


def each_unless_noted(
    job: Job, work: Step[*Ts, R], calls: Calls[*Ts], run: Callable[[Calls[*Ts]], list[R]] | None = None
) -> list[R]:
    """What the job's last run noted of this step is taken first. The other calls go to `run`, or are looked up."""
    run = run or (lambda rest: each_unless_stored(work, rest))
    if len(calls) <= _FEW:
        return run(calls)
    noted: dict[int, R] = call(find_noted, job, work, calls)
    results = _completed(noted, calls, run)
    if len(noted) < len(calls):
        call(note_results, job, work.name, results)
    return results
