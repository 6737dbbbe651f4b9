"""A book as plain text: a paragraph a line, with each division's notes after it."""

from collections.abc import Iterator

from chengpin.documents.book.model import Book, Division, Figure, NoteMark, Paragraph, Unreadable


def book_text(book: Book, title: str) -> str:
    return (
        "\n\n".join(
            [title, *("\n".join(lines) for _, division in book.walk() if (lines := list(_lines(book, division))))]
        )
        + "\n"
    )


def _lines(book: Book, division: Division) -> Iterator[str]:
    if division.printed:
        yield division.title
    called = []
    for element in division.content:
        if isinstance(element, Figure):
            # Words inside a picture are scraps; those of a table or a title page are worth searching.
            yield from filter(None, [element.caption, "" if element.kind == "picture" else element.text])
        elif isinstance(element, Paragraph):
            line = ""
            for span in element.spans:
                if isinstance(span, NoteMark):
                    called.append(span.note)
                    line += f"[{span.note + 1}]"
                else:
                    line += span if isinstance(span, str) else "〓" * isinstance(span, Unreadable)
            yield line
    yield from (f"[{note + 1}] {book.notes[note].text}" for note in called)
