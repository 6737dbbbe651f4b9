"""Drawing a sample, marking it, and its result."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, Depends
from pydantic import BaseModel, Field

from chengpin.core.messages import Catalogue
from chengpin.delivery.model import contents_of
from chengpin.delivery.review.acceptance import (
    RULES,
    SUBJECT_NAMES,
    Acceptance,
    Mark,
    Marks,
    Sample,
    Samples,
    Subject,
    checked_units,
    concluded,
    standing_marks,
)
from chengpin.delivery.review.inspection import judged, refuse_to_drop_errors, seed_for
from chengpin.delivery.review.sampling import draw_sample, limit_of, population_of
from chengpin.proofreading.error_rate import least_sample
from chengpin_app.accounts import needs
from chengpin_app.desk.actions import Who, nth
from chengpin_app.desk.guard import Refusal
from chengpin_app.desk.job import OpenJob
from chengpin_app.desk.pictures import picture_url
from chengpin_app.desk.state import TheJob

message = Catalogue(__name__)

router = APIRouter(prefix="/samples")
_INSPECTOR = [Depends(needs("inspector"))]


class Drawing(BaseModel):
    who: Who
    subject: Subject
    characters: int = Field(ge=1, le=1_000_000)
    seed: Annotated[int, Field(ge=0, le=10**15)] | None = None


class Marking(BaseModel):
    who: Who
    units: dict[int, Mark] = Field(min_length=1)
    seen: dict[int, Mark] | None = None
    partial: bool = False


@router.get("")
def list_samples(job: TheJob) -> dict[str, object]:
    limit, samples, contents = limit_of(job.proofs), Samples(job.home), contents_of(job.proofs.items)
    subjects = [
        {
            "subject": subject,
            "name": SUBJECT_NAMES[subject],
            "rule": rule,
            "population": population,
            "least": least_sample(limit / 1000, population),
        }
        for subject, rule in RULES[job.proofs.job.line].items()
        if (population := population_of(job.proofs, subject))
    ]
    drawn = [
        sample.model_dump(exclude={"units", "geometries", "places", "scans"})
        | {"applies": sample.content == contents[sample.subject], "result": _result(job, samples.result(number))}
        for number in reversed(samples.numbers())
        if (sample := samples.sample(number))
    ]
    return {"limit": limit, "subjects": subjects, "samples": drawn}


def _result(job: OpenJob, stored: Acceptance | None) -> dict[str, object] | None:
    result = stored and judged(stored, job.proofs.job, job.proofs.items)
    return result.model_dump() | {"result": result.result, "rate": result.rate, "text": result.zh} if result else None


@router.post("", dependencies=_INSPECTOR)
def draw(job: TheJob, drawing: Drawing) -> dict[str, int]:
    if drawing.subject not in RULES[job.proofs.job.line] or not population_of(job.proofs, drawing.subject):
        raise Refusal.of(400, message("desk.nothing-to-sample"))
    samples = Samples(job.home)
    seed = seed_for(samples, drawing.subject, contents_of(job.proofs.items)[drawing.subject], drawing.seed)
    sample = draw_sample(job.library, job.proofs, drawing.subject, drawing.characters, seed, drawing.who)
    refuse_to_drop_errors(samples, sample)
    return {"number": samples.add(sample).number}


def _sample(job: OpenJob, number: int) -> Sample:
    sample = Samples(job.home).sample(number)
    if sample is None:
        raise Refusal.of(404, message("desk.no-sample", number=number))
    return sample


def _applies(job: OpenJob, sample: Sample) -> bool:
    return sample.content == contents_of(job.proofs.items)[sample.subject]


def _open_sample(job: OpenJob, number: int) -> Sample:
    if not _applies(job, sample := _sample(job, number)):
        raise Refusal.of(410, message("desk.sample-outdated"))
    return sample


def _refuse_if_replaced(samples: Samples, sample: Sample) -> None:
    """Else a small sample could still be finished clean after a larger one has found errors."""
    for number in samples.numbers():
        later = samples.sample(number) if number > sample.number else None
        if later and (later.subject, later.content) == (sample.subject, sample.content):
            raise Refusal.of(409, message("desk.sample-superseded"))


@router.get("/{number}")
def show(job: TheJob, number: int) -> dict[str, object]:
    sample, samples = _sample(job, number), Samples(job.home)
    marks, pages = samples.marks_so_far(sample), job.pages_in(sample)
    return sample.model_dump(exclude={"geometries", "scans"}) | {
        "pictures": {
            then: picture_url(now, job.refs[now], sample.geometries[then])
            for then, now in pages.items()
            if then not in sample.scans or sample.scans[then].sha256 == job.refs[now].scan_sha256
        },
        "pages": pages,
        "applies": _applies(job, sample),
        "marks": standing_marks(marks),
        "checked": sorted(checked_units(marks)),
        "result": _result(job, samples.result(number)),
    }


@router.post("/{number}/marks", dependencies=_INSPECTOR)
def mark(job: TheJob, number: int, marking: Marking) -> dict[str, bool]:
    sample, samples = _open_sample(job, number), Samples(job.home)
    if samples.result(number):
        raise Refusal.of(409, message("desk.sample-finished"))
    _refuse_if_replaced(samples, sample)
    for index, own in marking.units.items():
        text = nth(sample.units, index).text
        for offset in own.wrong:
            nth(text, offset)
    samples.mark(number, Marks(when=datetime.now(UTC), **dict(marking)))
    return {"saved": True}


@router.post("/{number}/finish", dependencies=_INSPECTOR)
def finish(job: TheJob, number: int) -> dict[str, object] | None:
    sample, samples = _open_sample(job, number), Samples(job.home)
    _refuse_if_replaced(samples, sample)
    marks = samples.marks_so_far(sample)
    if left := len(sample.units) - len(checked_units(marks)):
        raise Refusal.of(409, message("desk.sample-unfinished", left=left))
    samples.finish(concluded(sample, marks, datetime.now(UTC)))
    return _result(job, samples.result(number))
