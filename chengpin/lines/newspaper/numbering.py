"""Which pages each image shows, once the scans are open; and pages that are missing or doubled."""

from collections.abc import Iterator, Mapping, Sequence

from pydantic import BaseModel

from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.delivery.review.order import arranged
from chengpin.intake.scans import Scan, ScanFile
from chengpin.lines.newspaper.job import NewspaperJob
from chengpin.lines.newspaper.names import PageName, Printed
from chengpin.lines.newspaper.sorting import Issue
from chengpin.ocr.library import PageRef

message = Catalogue(__name__)


class ScannedSheet(BaseModel, frozen=True):
    """One scanned image."""

    file: ScanFile
    index: int
    """Among the file's images."""
    printed: Printed


class NumberedIssue(BaseModel, frozen=True):
    issue: Issue
    sheets: list[ScannedSheet]


def number_pages(job: NewspaperJob, scans: Sequence[Scan]) -> list[NumberedIssue]:
    """Raises BadInput with every page that is doubled, or is missing and not declared so.

    A file that is not among `scans`, being damaged, counts as the pages that it is named for.
    """
    opened = {scan.file: scan for scan in scans}
    problems: list[Problem] = []
    first_with: dict[str, ScanFile] = {}
    numbered = []
    for issue in (issue for title in job.titles for issue in title.issues):
        sheets = _with_copies_joined(list(_sheets(issue, opened, problems)), opened)
        for file in dict.fromkeys(sheet.file for sheet in sheets if sheet.file in opened):
            if (other := first_with.setdefault(opened[file].sha256, file)) != file:
                problems.append(Problem.of(file.url, message("newspaper.same-image", other=other.key)))
        unsure = issue.in_doubt or any(_may_hold_several(s.file) for s in issue.sources if s.file not in opened)
        problems += _out_of_sequence(issue, sheets, unsure or "newspaper.page.missing" in job.job.waivers)
        numbered.append(NumberedIssue(issue=issue, sheets=sheets))
    if problems:
        raise BadInput(problems)
    return numbered


def _may_hold_several(file: ScanFile) -> bool:
    return file.key.lower().endswith((".pdf", ".djvu"))


def _sheets(issue: Issue, opened: Mapping[ScanFile, Scan], problems: list[Problem]) -> Iterator[ScannedSheet]:
    for source in issue.sources:
        count, page = len(opened[source.file].frames) if source.file in opened else 1, source.printed.pages[0]
        if count == 1:
            yield ScannedSheet(file=source.file, index=0, printed=source.printed)
        elif len(source.printed.pages) == 1 and page.number + count <= (100 if page.series else 1000):
            for index in range(count):
                while page in issue.missing:
                    page = page.after(1)
                yield ScannedSheet(file=source.file, index=index, printed=Printed(pages=(page,)))
                page = page.after(1)
        else:
            problems.append(Problem.of(source.file.url, message("newspaper.image-count", count=count)))


def _with_copies_joined(sheets: list[ScannedSheet], opened: Mapping[ScanFile, Scan]) -> list[ScannedSheet]:
    """One image under the names of two neighbouring pages is a 通版, saved as 2.3.2 says."""
    joined: list[ScannedSheet] = []
    for sheet in sorted(sheets, key=lambda sheet: min(sheet.printed.pages)):
        last = joined[-1] if joined else sheet
        pages = (*last.printed.pages, *sheet.printed.pages)
        images = {(opened[one.file].sha256 if one.file in opened else one.file, one.index) for one in (last, sheet)}
        if len(images) == 1 and pages == (pages[0], pages[0].after(1)):
            joined[-1] = last.model_copy(update={"printed": Printed(pages=pages, joined=True)})
        else:
            joined.append(sheet)
    return joined


def _out_of_sequence(issue: Issue, sheets: list[ScannedSheet], gaps_waived: bool) -> Iterator[Problem]:
    files: dict[PageName, ScanFile] = {}
    for sheet in sheets:
        for page in sheet.printed.pages:
            if page in files:
                yield Problem.of(
                    sheet.file.url,
                    message(
                        "newspaper.same-page", other=files[page].key, day=issue.day, page_name=page.spoken, page=page
                    ),
                )
            elif page in issue.missing:
                yield Problem.of(
                    sheet.file.url, message("newspaper.missing-page-present", page_name=page.spoken, page=page)
                )
            files.setdefault(page, sheet.file)
    # A supplement may carry on the regular pages' numbers, so only those must start at 1.
    gaps = []
    for series in {page.series for page in files}:
        numbers = [page.number for page in files if page.series == series]
        wanted = (PageName(series, number) for number in range(min(numbers) if series else 1, max(numbers)))
        gaps += [page for page in wanted if page not in files and page not in issue.missing]
    if gaps and not gaps_waived:
        shown = ", ".join(map(str, sorted(gaps)[:8])) + " …" * (len(gaps) > 8)
        yield Problem.of(sheets[0].file.url, message("newspaper.pages-lacking", day=issue.day, shown=shown))


def arranged_sheets(numbered: NumberedIssue, refs: Sequence[PageRef]) -> list[tuple[PageRef, Printed]]:
    """`refs` are the sheets' own. Those moved at the desk take the names of their new places.

    A sheet that is dropped takes with it the last name of its file, so that a PDF's later pages move up.
    """
    kept, names = arranged(refs), list(numbered.sheets)
    for ref in refs:
        if all(ref.place != other.place for other in kept):
            names.remove(next(sheet for sheet in reversed(names) if sheet.file == ref.file))
    return [(ref, sheet.printed) for ref, sheet in zip(kept, names, strict=True)]
