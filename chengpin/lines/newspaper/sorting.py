"""Sorting a job's scans into issues, by their paths and by the job's list of issues."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

from pydantic import BaseModel, Field

from chengpin.core.messages import Catalogue, Message
from chengpin.core.text import fold
from chengpin.delivery.jobs.job import JobReader
from chengpin.intake.lists import Kind
from chengpin.intake.scans import ScanFile
from chengpin.lines.newspaper.description import Description, IssueRow
from chengpin.lines.newspaper.names import PageName, Printed, read_path
from chengpin.lines.newspaper.other_papers import other_papers
from chengpin.ocr.library import PageRef

message = Catalogue(__name__)

ISSUES = Kind(["issues"], IssueRow, additive=True)
_PLACING = ("file", "title", "date", "page", "missing")


class Source(BaseModel, frozen=True):
    file: ScanFile
    printed: Printed
    """On its first image. Further images are the pages that follow."""


class Issue(BaseModel):
    book_id: str
    day: str
    sources: list[Source] = []
    rows: list[IssueRow] = []
    """What the job says of it."""
    in_doubt: bool = Field(False, exclude=True)
    """A row that may place or excuse its pages could not be read. The job is then refused."""
    scanned: list[PageRef] = []
    """As in `Item`, once its sheets are read."""

    @property
    def missing(self) -> list[PageName]:
        """The pages that the original lacks."""
        return sorted({page for row in self.rows for page in row.missing})

    def said(self, field: str, page: PageName) -> str:
        """A row that names the page overrules one about the whole issue."""
        rows = [row for row in self.rows if getattr(row, field) and (not row.page or page in row.page.pages)]
        return str(getattr(max(rows, key=lambda row: bool(row.page)), field)) if rows else ""


def sort_scans(reader: JobReader, titles: Sequence[Description | None]) -> dict[str, list[Issue]]:
    """Each title's issues by day, under its 加工编号. None stands for a title whose description could not be read.

    A title that has no issues is left out only if no scan that could not be sorted may be its own.
    """
    known = [title for title in titles if title]
    by_name = {fold(name): title.book_id for title in known for name in (title.title, title.book_id) if name}
    listed = reader.described(IssueRow, "", "issues", catalog=ISSUES.stems, optional=True)
    rows = [(item.value, item.where) for item in listed]
    doubted = {id(item.value) for item in listed if not item.sound(*_PLACING)}
    unread = any(not item.sound("file") for item in listed)
    by_file: dict[str, list[IssueRow]] = {}
    for row, _ in rows:
        by_file.setdefault(_key(row.file), []).append(row)
    only = known[0].book_id if len(titles) == 1 and known else ""
    names = [(title.book_id, _key(title.folder), fold(title.book_id), fold(title.title)) for title in known]
    issues: dict[tuple[str, str], Issue] = {}
    used: set[int] = set()
    notes: list[tuple[Issue, IssueRow, Printed]] = []
    scans = reader.scans()
    namesakes = Counter(_key(PurePosixPath(path).name) for path in scans)
    homes: dict[str, str] = {}
    stated_titles: dict[str, str] = {}
    placed: dict[str, tuple[str, Printed | None, list[IssueRow]]] = {}
    for path in scans:
        pure = PurePosixPath(path)
        places = dict.fromkeys([path, str(pure.with_suffix("")), *map(str, pure.parents[:-1]), pure.name])
        day, printed = read_path(path)
        home = _title_of(path, names) or only
        about = []
        for place in places:
            found = by_file.get(_key(place), [])
            if place == pure.name != path and namesakes[_key(place)] > 1:
                # Every issue has a 001.tif: a row's title and date then say which one it is about.
                found = [row for row in found if row.date in ("", day) and by_name.get(fold(row.title), home) == home]
            about += found
        day = next((row.date for row in about if row.date), day)
        printed = next((row.page for row in about if row.page), printed)
        stated = next((row.title for row in about if row.title), "")
        used.update(map(id, about))
        placed[path] = day, printed, about
        if stated:
            stated_titles[path] = by_name.get(fold(stated), "")
        else:
            homes[path] = home
    strange = _strangers(reader, known, homes)
    unsorted: set[str] = set()
    for path, (day, printed, about) in placed.items():
        pure, file = PurePosixPath(path), scans[path]
        book_id = stated_titles[path] if path in stated_titles else homes[path]
        if path in strange:
            continue
        if book_id and day and printed:
            issue = issues.setdefault((book_id, day), Issue(book_id=book_id, day=day))
            issue.sources.append(Source(file=file, printed=printed))
            own = {_key(place) for place in (path, str(pure.with_suffix("")), pure.name)}
            notes += [
                (issue, row, printed) for row in about if row.page_note and not row.page and _key(row.file) in own
            ]
            issue.rows += [row for row in about if row not in issue.rows]
        else:
            unsorted.add(book_id)
            if not unread and doubted.isdisjoint(map(id, about)):
                _complain_of_name(
                    reader, file, {"报纸": book_id or len(known) < len(titles), "出版日期": day, "版次": printed}
                )
    for issue, row, printed in notes:
        _keep_note_to_its_page(issue, row, printed)
    for row, where in rows:
        described = issues.get((by_name.get(fold(row.title), "") if row.title else only, row.date))
        if described and not row.file:
            described.rows.append(row)
        elif id(row) not in used and id(row) not in doubted and len(known) == len(titles):
            reader.report(where, message("newspaper.row-without-scan"))
    sorted_issues: dict[str, list[Issue]] = {
        title.book_id: [] for title in known if not scans or unsorted & {"", title.book_id}
    }
    for key in sorted(issues):
        issues[key].in_doubt = bool(doubted)
        sorted_issues.setdefault(key[0], []).append(issues[key])
    return sorted_issues


def _keep_note_to_its_page(issue: Issue, row: IssueRow, printed: Printed) -> None:
    """A 版次备注 about one scan among several is not about the whole issue."""
    if len(issue.sources) > 1 and not row.file.lower().endswith(".pdf"):
        issue.rows = [other.model_copy(update={"page_note": ""}) if other == row else other for other in issue.rows]
        issue.rows.append(IssueRow.model_construct(page=printed, page_note=row.page_note))


def _strangers(reader: JobReader, titles: Sequence[Description], homes: Mapping[str, str]) -> set[str]:
    """Complains of the scans that would fall to a title though they are named as another paper's, and returns them."""
    paths: dict[str, list[str]] = {}
    for path, book_id in homes.items():
        paths.setdefault(book_id, []).append(path)
    strange: set[str] = set()
    for title in titles:
        folder, own = _key(title.folder), paths.get(title.book_id, [])
        if folder in (".", "。"):
            continue
        inside = {path for path in own if _key(path).startswith(f"{folder}/")}
        for place, scans in other_papers([path for path in own if path not in inside], title, bool(inside)).items():
            strange.update(scans)
            name = title.title or title.book_id
            reader.report(reader.store.url(f"scans/{place}"), message("newspaper.other-paper", name=name))
    return strange


def _key(path: str) -> str:
    """Hyphens stay, since 2-3 is not 23. Leading zeros go, since Excel drops them."""
    plain = unicodedata.normalize("NFKC", path).replace("\\", "/").strip("/").casefold()
    return re.sub(r"^scans/|(?<![^/])0+(?=\d+(/|$))", "", plain)


def _title_of(path: str, names: list[tuple[str, str, str, str]]) -> str:
    """The title whose folder holds the scan, or else the one with the longest name that starts a part of its path."""
    parts, key = [fold(part) for part in path.split("/")], _key(path)
    offers = [(1000 + len(folder), book_id) for book_id, folder, *_ in names if key.startswith(f"{folder}/")]
    for book_id, _, *own in names:
        offers += [(len(name), book_id) for name in own if name and any(part.startswith(name) for part in parts)]
    return max(offers, default=(0, ""))[1]


def _complain_of_name(reader: JobReader, file: ScanFile, found: dict[str, object]) -> None:
    english = {"报纸": "title", "出版日期": "date", "版次": "page"}
    lacking = [name for name, value in found.items() if not value]
    if not lacking:
        return
    reader.report(
        file.url,
        message(
            "newspaper.path-incomplete",
            lacking=Message("、".join(lacking), " or ".join(english[name] for name in lacking)),
        ),
    )
