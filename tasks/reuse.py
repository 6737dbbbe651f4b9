"""A task run costs more than finding its result in the store, so results are looked for many at a time."""

from collections.abc import Sequence
from contextlib import suppress
from inspect import unwrap
from typing import Any, TypeVar

from prefect import Task

from chengpin.errors import BadInput
from chengpin.reuse import NotStored, only_what_is_stored
from tasks.policy import each, step

R = TypeVar("R")
_CALLS_A_TASK = 50
_FEW = 8
"""So few calls are not worth a task more, and show best in the UI under their own names."""


@step("查找已有结果", "查找已有结果：{work.name}", timeout=1800)
def find_stored(work: Task[..., Any], calls: Sequence[tuple[object, ...]]) -> dict[int, Any]:
    found = {}
    for index, arguments in enumerate(calls):
        # Bad input is left for the call's own task to report.
        with suppress(NotStored, BadInput), only_what_is_stored():
            found[index] = unwrap(work.fn)(*arguments)
    return found


def each_unless_stored(
    work: Task[..., R], calls: Sequence[tuple[object, ...]], *, gather_problems: bool = False
) -> list[R]:
    """Like `each`, but only a call that has something to read or to make becomes a task of its own."""
    starts = range(0, len(calls) if len(calls) > _FEW else 0, _CALLS_A_TASK)
    batches = each(find_stored, [(work, calls[start : start + _CALLS_A_TASK]) for start in starts])
    results = {
        start + index: result for start, found in zip(starts, batches, strict=True) for index, result in found.items()
    }
    missing = [index for index in range(len(calls)) if index not in results]
    made = each(work, [calls[index] for index in missing], gather_problems=gather_problems)
    results.update(zip(missing, made, strict=True))
    return [results[index] for index in range(len(calls))]
