"""The order of an item's pages, as the next run will deliver it."""

from dataclasses import asdict

from fastapi import APIRouter, Response

from chengpin.checking.rules import Verdict
from chengpin.delivery.inspecting.findings import scan_names
from chengpin.delivery.revisions.publishing import VERDICT
from chengpin.documents.collation.folios import signs_of
from chengpin.documents.collation.pagination import paginate_read
from chengpin.proofreading.arranging import order_of
from chengpin.proofreading.log import in_force
from chengpin_app.desk.job import OpenJob
from chengpin_app.desk.state import TheJob

router = APIRouter()


@router.get("/order")
def order(job: TheJob, item: int = 0) -> dict[str, object]:
    pages = job.scanned_pages_of(item)
    refs, logs = [job.refs[index] for index in pages], [job.log(index) for index in pages]
    said = [job.standing(index).arrangement for index in pages]
    places, _ = order_of([ref.place for ref in refs], said)
    kept = [place for place in places if not said[place].dropped]
    newspaper = job.proofs.job.line == "newspaper"
    signs = [
        signs_of(job.view(pages[place], logs[place]).page, newspaper=newspaper) if logs[place] else refs[place].signs
        for place in kept
    ]
    found = paginate_read(signs, lambda page: job.view(pages[kept[page]], logs[kept[page]]).page.text)
    labels, breaks = dict(zip(kept, found.labels, strict=True)), {kept[page] for page in found.breaks}
    names = scan_names([(ref.file.key, ref.frame, ref.side) for ref in refs])
    tiles = [
        {
            "page": pages[place],
            "seen": asdict(job.seen(pages[place], logs[place])),
            "name": names[place],
            "picture": f"api/pages/{pages[place]}/thumbnail?of={refs[place].record[3:19]}-{refs[place].side}",
            "label": labels.get(place, ""),
            "break": place in breaks,
            "dropped": said[place].dropped,
            "statements": _statements(job, pages[place]),
        }
        for place in places
    ]
    verdict = job.home.load_cached(f"revisions/{job.proofs.revision:04}/{VERDICT}", Verdict)
    files = {ref.file.key for ref in refs}
    findings = [f for f in (verdict.findings if verdict else []) if f.rule.startswith("collation.") and f.path in files]
    return {"pages": tiles, "findings": findings}


def _statements(job: OpenJob, index: int) -> list[dict[str, object]]:
    own = {correction.number for correction in job.standing(index).corrections}
    return [
        {"number": correction.number, "summary": str(correction)}
        for correction in in_force(job.log(index))
        if correction.number in own and any(edit.subject in ("order", "lacking") for edit in correction.edits)
    ]


@router.get("/pages/{index}/thumbnail")
def thumbnail(job: TheJob, index: int) -> Response:
    """Its address has the record's name too, so a browser may keep it."""
    headers = {"Cache-Control": "private, max-age=604800, immutable"}
    return Response(job.library.thumbnail(job.ref(index)), media_type="image/jpeg", headers=headers)
