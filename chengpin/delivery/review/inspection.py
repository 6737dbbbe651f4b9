"""Keeping a job's samples honest: the samples of one text are one growing inspection, judged as the job is now."""

import secrets
from collections.abc import Sequence

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Item, contents_of
from chengpin.delivery.review.acceptance import (
    STATED_LIMITS,
    Acceptance,
    Sample,
    Samples,
    Subject,
    concluded,
    standing_marks,
)
from chengpin.storage import Store

message = Catalogue(__name__)


def limit_for(job: Job) -> float:
    return STATED_LIMITS.get(job.line, job.review.error_limit)


def judged(result: Acceptance, job: Job, items: Sequence[Item]) -> Acceptance:
    """Against today's limit, so that a pass under a lax one does not outlive it."""
    unreached = [item.title for item in items if item.foreign_text]
    return result.model_copy(update={"limit": limit_for(job), "unreached": unreached})


def results_of(home: Store, job: Job, items: Sequence[Item]) -> list[Acceptance]:
    return [judged(result, job, items) for result in Samples(home).results_for(contents_of(items))]


def results_so_far(home: Store, job: Job, items: Sequence[Item]) -> list[Acceptance]:
    """What the unfinished samples of this text show, on the units that have been looked at."""
    samples, contents = Samples(home), contents_of(items)
    return [
        judged(concluded(sample, marks, sample.when), job, items)
        for sample in samples.newest()
        if sample.content == contents[sample.subject] and not samples.result(sample.number)
        if (marks := samples.marks_so_far(sample))
    ]


def seed_for(samples: Samples, subject: Subject, content: str, asked: int | None) -> int:
    """The first sample of a text fixes it, so nobody can draw until the lines happen to be right."""
    series = samples.series(subject, content)
    if not series:
        return secrets.randbelow(10**6) if asked is None else asked
    seed = series[0].seed
    if asked not in (None, seed):
        raise BadInput.of(f"种子 {asked}", message("sample.seed-fixed", seed=seed))
    return seed


def refuse_to_drop_errors(samples: Samples, new: Sample) -> None:
    for earlier in reversed(samples.series(new.subject, new.content)):
        if not (dropped := set(earlier.places) - set(new.places)):
            continue
        marks = standing_marks(samples.marks_so_far(earlier))
        if any(mark.errors and earlier.places[index] in dropped for index, mark in marks.items()):
            size = sum(unit.size for unit in earlier.units)
            raise BadInput.of(
                f"第 {earlier.number} 次抽检", message("sample.too-small", size=size, earlier=earlier.number)
            )
