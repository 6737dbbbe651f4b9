"""All that is wrong with a job in one refusal: what its lists say, and what opening its files shows.

A line that has more to say of opened files has a module `opened`, with `scan_files(job)` and `problems_of(...)`.
"""

from collections.abc import Callable, Collection, Sequence
from importlib import import_module
from importlib.util import find_spec
from itertools import count
from types import ModuleType
from typing import TypeVar

from pydantic import BaseModel

from chengpin.core import progress
from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.core.workers import waiting_together
from chengpin.delivery.jobs.job import Job, JobRefused
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan, ScanFile, inspect_scan
from chengpin.storage import Store, open_store

message = Catalogue(__name__)

J = TypeVar("J", bound=BaseModel)


def load_in_one_round(load: Callable[[str, str], J], source: str, destination: str) -> J:
    """The line's `load`. If that refuses the job, its files are opened too, and their faults join the refusal."""
    try:
        return load(source, destination)
    except JobRefused as refusal:
        in_files = _in_files(refusal.job, refusal.files, refusal.draft)
        raise BadInput(dict.fromkeys([*refusal.problems, *in_files])) from None


def other_problems(job: Job, known: Collection[Problem]) -> list[Problem]:
    """For a job that loaded, and some of whose files were then refused. Those are not opened again."""
    refused = {problem.where for problem in known}
    if (own := _opened(job)) is None:
        files, loaded = list(dict.fromkeys(file for claim in job.page_claims for file in claim.files)), None
    else:
        try:
            loaded = import_module(f"chengpin.lines.{job.line}.job").load(job.source, job.destination)
        except BadInput as error:  # it has changed meanwhile
            return error.problems
        files = own.scan_files(loaded)
    return _in_files(job, files, loaded, refused)


def pages_beyond_the_end(job: Job, scans: Sequence[Scan]) -> list[Problem]:
    """Named pages that a book cannot have, even if each of its images is a spread."""
    frames = {scan.file: len(scan.frames) for scan in scans} if job.page_claims else {}
    problems = []
    for claim in job.page_claims:
        images = sum(frames.get(file, 0) for file in claim.files)
        if all(file in frames for file in claim.files) and claim.page > images * (1 + job.pages.split_spreads):
            problems.append(
                Problem.of(
                    claim.where, message("volume.page-beyond-end", column=claim.column, page=claim.page, images=images)
                )
            )
    return problems


def _opened(job: Job) -> ModuleType | None:
    name = f"chengpin.lines.{job.line}.opened"
    return import_module(name) if find_spec(name) else None


def _in_files(
    job: Job, files: Sequence[ScanFile], loaded: BaseModel | None, refused: Collection[str] = ()
) -> list[Problem]:
    files, done = [file for file in files if file.url not in refused], count(1)
    # The cache spares the mended job this work. Scans are never written to, whatever the destination.
    among_scans = open_store(job.source).sub("scans").holds(open_store(job.destination))
    cache = None if among_scans else Workspace(job.destination).scan_cache

    def attempt(file: ScanFile) -> Scan | BadInput:
        try:
            return inspect_scan(file, cache)
        except BadInput as error:
            return error
        finally:
            progress.report("验收扫描件", next(done), len(files))

    results = waiting_together(attempt, files)
    scans = [result for result in results if isinstance(result, Scan)]
    problems = [problem for result in results if isinstance(result, BadInput) for problem in result.problems]
    return problems + problems_of_opened(job, scans, loaded, cache, refused)


def problems_of_opened(
    job: Job, scans: Sequence[Scan], loaded: BaseModel | None, cache: Store | None, refused: Collection[str] = ()
) -> list[Problem]:
    """What the files that open show, held against the job."""
    problems = pages_beyond_the_end(job, scans)
    if loaded and (own := _opened(job)):
        problems += own.problems_of(loaded, scans, cache, refused)
    return problems
