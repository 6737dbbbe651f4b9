"""Assignments, pages that are done, the errors that go back to a proofreader, and the workbook."""

from datetime import UTC, datetime, timedelta, timezone
from itertools import groupby
from typing import Annotated, Literal
from urllib.parse import quote

from fastapi import APIRouter, Depends, Query, Response
from pydantic import BaseModel, Field

from chengpin.core.messages import Catalogue
from chengpin.delivery.review.team import STAGE_NAMES, Stage, TeamEntry, Work
from chengpin.proofreading.edits import is_confirmation
from chengpin.proofreading.log import in_force
from chengpin.proofreading.places import carried
from chengpin_app.accounts import Visitor, may, needs
from chengpin_app.desk.actions import Token, Who, Words
from chengpin_app.desk.guard import MANAGERS, Refusal
from chengpin_app.desk.job import OpenJob, Seen
from chengpin_app.desk.state import TheDesk, TheJob
from chengpin_app.desk.teamwork import (
    Inspected,
    answerable,
    inspected,
    next_stage,
    place_to_resume,
    team_of,
    vet_done,
    vet_reopening,
)
from chengpin_app.desk.workbook import workbook

message = Catalogue(__name__)

router = APIRouter()
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Assigning(BaseModel):
    who: Who
    person: Annotated[Words, Field(max_length=40)]
    """Empty takes the pages back."""
    stage: Stage
    first: int
    last: int


class Finishing(BaseModel):
    who: Who
    seen: Seen
    stage: Stage
    kind: Literal["done", "reopened"] = "done"
    token: Token = ""


@router.get("/team")
def team(desk: TheDesk, job: TheJob) -> dict[str, object]:
    """Each stage's pages, in runs that are of one item and one person."""
    work, runs = team_of(job).work(job), []
    for stage in STAGE_NAMES:
        owners = [(job.item_of[index], work.assigned.get((stage, index), "")) for index in job.pages_of(None)]
        for (_, person), group in groupby(job.pages_of(None), owners.__getitem__):
            pages = list(group)
            done = [entry.who if (entry := work.done.get((stage, index))) else "" for index in pages]
            runs.append({"stage": stage, "person": person, "first": pages[0], "done": done})
    named = {*work.assigned.values(), *(entry.who for entry in work.done.values())} - {""}
    people = [account.name for account in desk.accounts.everyone() if not account.disabled]
    return {"runs": runs, "people": people or sorted(named)}


@router.post("/assignments", dependencies=[Depends(needs(*MANAGERS))])
def assign(desk: TheDesk, job: TheJob, assigning: Assigning) -> dict[str, object]:
    if not 0 <= assigning.first <= assigning.last < job.delivered:
        raise Refusal.of(400, message("desk.no-pages-chosen"))
    people = {account.name for account in desk.accounts.everyone() if not account.disabled}
    if people and assigning.person not in {"", *people}:
        raise Refusal.of(400, message("desk.no-person", name=assigning.person))
    indices, other = range(assigning.first, assigning.last + 1), "second" if assigning.stage == "first" else "first"

    def vet(work: Work) -> None:
        theirs = {index for (stage, index), name in work.assigned.items() if (stage, name) == (other, assigning.person)}
        theirs |= {
            index for (stage, index), done in work.done.items() if (stage, done.who) == (other, assigning.person)
        }
        if assigning.person and not theirs.isdisjoint(indices):
            raise Refusal.of(409, message("desk.second-after-first"))

    pages = [job.refs[index].place for index in indices]
    said = assigning.model_dump(include={"who", "person", "stage"})
    team_of(job).add(job, TeamEntry(kind="assigned", pages=pages, when=datetime.now(UTC), **said), vet)
    return team(desk, job)


@router.get("/pages/{index}/work")
def work_on_page(job: TheJob, index: int, who: str = "") -> dict[str, object]:
    work = team_of(job).work(job)
    stages = [
        {
            "stage": stage,
            "assigned": work.assigned.get((stage, index), ""),
            "done": done.who if (done := work.done.get((stage, index))) else "",
        }
        for stage in STAGE_NAMES
    ]
    later = [page for page in sorted(work.pages_of(who)) or job.pages_of(None) if index < page < job.delivered]
    following = next((page for page in later if next_stage(work, page, who)), None)
    return {"stages": stages, "next": next_stage(work, index, who), "following": following}


@router.post("/pages/{index}/work")
def finish_page(job: TheJob, index: int, finishing: Finishing, person: Visitor) -> dict[str, object]:
    stage, who, log = finishing.stage, finishing.who, job.log(index)
    if finishing.seen.record != job.seen(index, log).record:
        raise Refusal.of(409, message("desk.page-recognised-anew"))

    def vet(work: Work) -> None:
        if finishing.kind == "done":
            return vet_done(work, stage, index, who)
        return vet_reopening(work, stage, index, who, may(person, *MANAGERS))

    characters = sum(not char.text.isspace() for line in job.view(index, log).page.every_line() for char in line.chars)
    said = finishing.model_dump(exclude={"seen"})
    entry = TeamEntry(pages=[job.refs[index].place], when=datetime.now(UTC), characters=characters, **said)
    team_of(job).add(job, entry, vet)
    return {"page": index, "summary": STAGE_NAMES[stage] + ("完成" if finishing.kind == "done" else "改为未完成")}


@router.get("/mine")
def mine(job: TheJob, who: str) -> dict[str, object]:
    work, resume = team_of(job).work(job), place_to_resume(job, who)
    assigned = [key for key, name in work.assigned.items() if name == who]
    return {
        "assigned": len(assigned),
        "left": sum(key not in work.done for key in assigned),
        "resume": resume and {"page": resume[0], "when": resume[1]},
    }


@router.get("/errors")
def errors(job: TheJob, who: str = "") -> dict[str, object]:
    """Those that are not mended come first."""
    work = team_of(job).work(job)
    found = [(own, answerable(job, work, own)) for own in inspected(job) if own.mark.errors]
    shown = [_error(job, own) | {"people": people} for own, people in found if not who or who in people]
    return {"errors": sorted(shown, key=lambda error: bool(error["changed"]))}


def _error(job: OpenJob, found: Inspected) -> dict[str, object]:
    log, sample = job.log(found.page), found.sample
    page = job.view(found.page, log).page
    box = carried(found.unit.box, sample.geometries[found.unit.page], page.geometry)
    lines = page.every_line() if sample.subject == "text" else []
    shares = [line.box.overlap(box) for line in lines]
    line = shares.index(max(shares)) if any(shares) else None
    if sample.subject == "text":
        changed = line is None or lines[line].text != found.unit.text
    else:
        edits = [edit for entry in in_force(log) if entry.when >= sample.when for edit in entry.edits]
        changed = any(edit.box.overlap(box) and not is_confirmation(edit) for edit in edits)
    said = {"sample": sample.number, "subject": sample.subject, "text": found.unit.text, "mark": found.mark}
    return said | {"page": found.page, "line": line, "changed": changed}


@router.get("/workbook")
def download_workbook(
    job: TheJob, person: Visitor, minutes: Annotated[int, Query(gt=-1440, lt=1440)] = 480
) -> Response:
    """`minutes` are those by which the reader's clock is ahead of UTC. A proofreader gets their own rows."""
    only = person.name if person and not may(person, *MANAGERS) else None
    disposition = f"attachment; filename*=UTF-8''{quote(f'{job.proofs.job.name}-工作量.xlsx', safe='')}"
    content = workbook(job, timezone(timedelta(minutes=minutes)), only)
    return Response(content, media_type=_XLSX, headers={"Content-Disposition": disposition})
