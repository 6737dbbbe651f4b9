"""An issue's TIFFs, PDFs and titles, decoded and held against one another."""

from collections.abc import Iterator, Mapping

from chengpin.checking.contents import Seen, check_against_masters, check_decoded, check_pages, seen_in_pdf
from chengpin.checking.pdf_contents import PageContent
from chengpin.checking.rules import Violation
from chengpin.checking.wording import Wording, unrelated
from chengpin.lines.newspaper.rules.images import Master
from chengpin.lines.newspaper.rules.inventory import PageId
from chengpin.lines.newspaper.rules.page_files import CATALOG_FIELDS, Index

_TITLE = list(CATALOG_FIELDS).index("specific_name")


def check_issue(
    tiffs: Mapping[PageId, str],
    pdfs: Mapping[PageId, tuple[str, list[PageContent]]],
    masters: Mapping[PageId, Master],
    indexes: Mapping[PageId, Index],
) -> Iterator[Violation]:
    """`pdfs` are one issue's."""
    seen, pairs = [], []
    for page, (path, pages) in pdfs.items():
        undecodable = list(check_decoded(path, pages))
        yield from undecodable
        for shown in seen_in_pdf(path, pages[:1]):
            if page in masters and (glance := masters[page].facts.glance):
                seen.append(
                    Seen(tiffs[page], int(page.name[-2:] if page.name[0].isalpha() else page.name), glance, shown.text)
                )
                pairs += [(shown, seen[-1])] * (not undecodable)
            if page in indexes and unrelated(_titles(indexes[page]), shown.text):
                yield Violation("newspaper.pdf.titles", path)
    unlike = list(check_against_masters(pairs))
    yield from unlike
    # A PDF that shows another page has that page's text too, which says nothing of this TIFF.
    if seen and not unlike:
        faults = check_pages(seen[0].path.rpartition("/")[0], seen)
        yield from (fault for fault in faults if fault.rule != "content.alike")  # newspaper.page.doubled


def _titles(index: Index) -> Wording:
    return Wording.of(" ".join(values[_TITLE] for _, values in index.items))
