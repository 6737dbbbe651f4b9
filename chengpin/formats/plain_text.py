"""A book as plain text: a paragraph a line, with each division's notes after it."""

from collections.abc import Iterator, Sequence

from chengpin.documents.book.model import Book, Division, Figure, NoteMark, Paragraph, Span, text_of


def book_text(book: Book, title: str) -> str:
    return (
        "\n\n".join(
            [title, *("\n".join(lines) for _, division in book.walk() if (lines := list(_lines(book, division))))]
        )
        + "\n"
    )


def _lines(book: Book, division: Division) -> Iterator[str]:
    called: list[int] = []

    def line(spans: Sequence[Span]) -> str:
        called.extend(span.note for span in spans if isinstance(span, NoteMark) and span.note not in called)
        return "".join(f"[{span.note + 1}]" if isinstance(span, NoteMark) else text_of(span) for span in spans)

    if division.printed:
        yield division.title
    for element in division.content:
        if isinstance(element, Paragraph):
            yield line(element.spans)
        elif isinstance(element, Figure):
            yield from filter(None, [element.caption])
            if element.grid:
                yield from ("\t".join(line(cell.spans) for cell in row) for row in element.rows())
            # Words inside a picture are scraps; those of a table or a title page are worth searching.
            elif element.kind != "picture":
                yield from filter(None, [element.latex or element.text])
    for note in called:
        yield f"[{note + 1}] " + "\n".join(line(paragraph.spans) for paragraph in book.notes[note].content)
