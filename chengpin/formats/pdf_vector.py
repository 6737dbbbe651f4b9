"""One PDF from the pages of others, which keep their text, fonts and links."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import pikepdf

from chengpin.formats.pdf import Bookmark, finish_pdf


def join_pdfs(
    path: Path,
    pages: Sequence[tuple[Path, int]],
    *,
    title: str = "",
    bookmarks: Sequence[Bookmark] = (),
    labels: Sequence[str] = (),
    version: str = "1.5",
) -> None:
    """`version` is the least; a source's later one is kept."""
    with ExitStack() as stack:
        sources = {
            file: stack.enter_context(pikepdf.open(stack.enter_context(file.open("rb")))) for file in dict(pages)
        }
        pdf = sources[pages[0][0]]
        # A single file stays the document, so that its named destinations still resolve.
        if list(pages) != [(pages[0][0], index) for index in range(len(pdf.pages))]:
            pdf = stack.enter_context(pikepdf.new())
            pdf.pages.extend(sources[file].pages[index] for file, index in pages)
        version = max(version, *(source.pdf_version for source in sources.values()))
        finish_pdf(pdf, path, title, bookmarks, labels, version)
