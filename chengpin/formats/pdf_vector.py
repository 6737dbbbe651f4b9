"""One PDF from the pages of others, which keep their text, fonts and links."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from operator import itemgetter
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
    first = pages[0][0]
    with _opened(first) as pdf:
        # A single file stays the document, so that its named destinations still resolve.
        if list(pages) == [(first, index) for index in range(len(pdf.pages))]:
            finish_pdf(pdf, path, title, bookmarks, labels, max(version, pdf.pdf_version))
            return
    with pikepdf.new() as pdf:
        # One source is open at a time, since a book may have more files than a process may hold open.
        for file, own in groupby(pages, itemgetter(0)):
            with _opened(file) as source:
                pdf.pages.extend(source.pages[index] for _, index in own)
                version = max(version, source.pdf_version)
        finish_pdf(pdf, path, title, bookmarks, labels, version)


@contextmanager
def _opened(file: Path) -> Iterator[pikepdf.Pdf]:
    with file.open("rb") as stream, pikepdf.open(stream) as pdf:
        yield pdf
