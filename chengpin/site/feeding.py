"""Working on many books, volumes or issues, whose pages share one pool of threads."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import TypeVar

from chengpin.core import progress
from chengpin.core.errors import BadInput
from chengpin.core.workers import worker_count

T = TypeVar("T")
R = TypeVar("R")


def each_with_pages(label: str, work: Callable[[T], R], units: Sequence[T], pages: Executor) -> list[R | BadInput]:
    """One that cannot be read stops no other. Any other fault stops `pages` too."""

    def attempt(unit: T) -> R | BadInput:
        try:
            return work(unit)
        except BadInput as error:
            return error

    results: list[R | BadInput] = []
    # These threads only hand pages to the others, which keeps every core busy on issues of four pages too.
    feeders = ThreadPoolExecutor(worker_count())
    try:
        progress.report(label, 0, len(units))
        for result in feeders.map(attempt, units):
            results.append(result)
            progress.report(label, len(results), len(units))
    except BaseException:
        pages.shutdown(cancel_futures=True)
        raise
    finally:
        feeders.shutdown(cancel_futures=True)
    return results
