"""The jobs, the state of one, its history, and rebuilding and signing it off."""

from dataclasses import asdict
from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, BackgroundTasks, Depends, Query
from pydantic import BaseModel

from chengpin.checking.rules import Verdict, by_rule
from chengpin.core.messages import Catalogue
from chengpin.delivery.model import Pointer
from chengpin.delivery.review.proofs import PROOFS
from chengpin.delivery.review.sign_off import failing_samples, sign_off, signed
from chengpin.delivery.revisions.publishing import AWAITING, POINTER, STARTED, VERDICT, Started, last_revision
from chengpin.lines import line_of_job
from chengpin.proofreading.doubts import WORTH_A_LOOK
from chengpin.site.destination import refresh_site
from chengpin.storage import Store
from chengpin_app.accounts import Visitor, may, needs
from chengpin_app.desk.actions import Who, Words
from chengpin_app.desk.glyphs import MOST_AT_ONCE
from chengpin_app.desk.guard import MANAGERS, Refusal
from chengpin_app.desk.history import Kind, context_of, happened_on
from chengpin_app.desk.job import OpenJob
from chengpin_app.desk.state import TheDesk, TheJob
from chengpin_app.desk.structure import pages_by_doubt
from chengpin_app.desk.teamwork import team_of

message = Catalogue(__name__)

jobs = APIRouter()
router = APIRouter()
_MOST_ENTRIES = 500


class Signing(BaseModel):
    who: Who
    revision: int
    note: Words = ""


@jobs.get("/api/jobs")
def list_jobs(desk: TheDesk) -> list[dict[str, object]]:
    homes = {name: desk.workspace.job(name) for name in desk.names()}
    return [
        {"name": name, "newest": newest, "ready": home.stat(PROOFS) is not None, **_pointers(home)}
        for name, home in homes.items()
        if (newest := last_revision(home))
    ]


@jobs.get("/api/me")
def me(person: Visitor) -> dict[str, object]:
    """The name is None without accounts, and everyone then gives their own."""
    return {"name": person and person.name, "inspects": may(person, "inspector"), "manages": may(person, *MANAGERS)}


def _pointers(home: Store) -> dict[str, int | None]:
    pointers = {"current": home.load_cached(POINTER, Pointer), "awaiting": home.load_cached(AWAITING, Pointer)}
    return {name: pointer.revision if pointer else None for name, pointer in pointers.items()}


@router.get("/state")
def state(job: TheJob) -> dict[str, object]:
    """What the top of every view shows, and asks for again while a run goes on."""
    proofs = job.proofs
    return {"revision": proofs.revision, "written": proofs.written, "unbuilt": job.unbuilt()}


@router.get("/job")
def describe(job: TheJob) -> dict[str, object]:
    proofs = job.proofs
    first, items = 0, []
    for item in proofs.items:
        items.append({"title": item.title, "first": first, "pages": len(item.pages)})
        first += len(item.pages)
    characters, work = sum(ref.printed for ref in proofs.pages), team_of(job).work(job)
    return {
        "name": proofs.job.name,
        "line": proofs.job.line,
        "items": items,
        "pages": job.delivered,
        "characters": characters,
        "too_large": characters > MOST_AT_ONCE and len(items) > 1,
        "worth_a_look": WORTH_A_LOOK,
        "assigned": {
            name: sorted({job.item_of[index] for index in work.pages_of(name)})
            for name in set(work.assigned.values()) - {""}
        },
    }


@router.get("/overview")
def overview(job: TheJob) -> dict[str, object]:
    proofs = job.proofs
    verdict = job.home.load_cached(f"revisions/{proofs.revision:04}/{VERDICT}", Verdict)
    word = signed(job.home, proofs.revision)
    return {
        **state(job),
        **_pointers(job.home),
        "passed": proofs.passed,
        "signed": word,
        "failing": [{"sample": number, "text": said.zh} for number, said in failing_samples(job.home, proofs)],
        "findings": [
            {"count": len(group), **group[0].model_dump()} for group in by_rule(verdict.findings if verdict else [])
        ],
        "accepted": verdict.accepted if verdict else [],
        "troubles": [trouble for index in job.pages_of(None) for trouble in _troubles(job, index)][:_MOST_ENTRIES],
    }


@router.get("/doubtful-pages")
def doubtful_pages(job: TheJob) -> dict[str, object]:
    return {"pages": pages_by_doubt(job)}


def _troubles(job: OpenJob, index: int) -> list[dict[str, object]]:
    standing = job.standing(index)
    said = {
        f"{standing.unread} 行读不出": standing.unread,
        f"{len(standing.unfit)} 条校改在新的扫描件或识别结果里找不到位置": standing.unfit,
        f"须重扫：{standing.rescan}": standing.rescan,
        "已转向，重新生成时另行识别": standing.turning,
        "存疑的字很多": job.refs[index].poorly_read,
    }
    return [{"page": index, "text": text} for text, holds in said.items() if holds]


@router.get("/history")
def history(
    job: TheJob,
    start: Annotated[int, Query(ge=0)] = 0,
    count: Annotated[int, Query(ge=1, le=_MOST_ENTRIES)] = _MOST_ENTRIES,
    kind: Kind = "all",
    who: str = "",
    page: int | None = None,
    text: Words = "",
) -> dict[str, object]:
    everything = [own for index in range(len(job.refs)) for own in happened_on(job, index)]
    found = [
        own
        for own in everything
        if own.is_of(kind) and who in ("", own.correction.who) and page in (None, own.page)
        if not text or any(text in str(edit) for edit in own.correction.edits)
    ]
    found.sort(key=lambda own: (own.unfit, own.correction.when, own.correction.number), reverse=True)
    page_at = lru_cache(32)(lambda index: job.view(index, job.log(index)).page)
    return {
        "total": len(found),
        "entries": [{**own.entry(), **context_of(own.correction, page_at(own.page))} for own in found[start:][:count]],
        "people": sorted({own.correction.who for own in everything}),
    }


@router.post("/rebuild", dependencies=[Depends(needs(*MANAGERS))])
def rebuild(desk: TheDesk, name: str) -> dict[str, str]:
    """The job's source is what its last run recorded, never what a request says."""
    home = desk.home(name)
    if home.stat(PROOFS):
        proofs = desk.job(name).proofs
        line, source = proofs.job.line, proofs.job.source
    elif started := home.load_cached(f"revisions/{last_revision(home):04}/{STARTED}", Started):
        line, source = line_of_job(started.source), started.source
    else:
        raise Refusal.of(410, message("desk.source-unknown"))
    desk.runs[name] = desk.rebuild(line, source)
    return {"run": desk.runs[name]}


@router.get("/run")
def last_run(desk: TheDesk, name: str) -> dict[str, object] | None:
    """What became of the last rebuild that was asked for here."""
    address = desk.runs.get(name)
    return None if address is None else {"address": address, **asdict(desk.run_state(address))}


@router.post("/sign-off", dependencies=[Depends(needs("inspector"))])
def sign(desk: TheDesk, job: TheJob, signing: Signing, later: BackgroundTasks) -> dict[str, object]:
    sign_off(job.home, job.proofs, signing.revision, signing.who, signing.note)
    if job.proofs.job.site.publish:
        later.add_task(refresh_site, job.proofs.job.model_copy(update={"destination": desk.workspace.store.url()}))
    return overview(job)
