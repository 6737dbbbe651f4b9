"""Notes that stand in the text: after their paragraph, at the end of a chapter, or at the end of the book."""

import re
from collections.abc import Iterator, Sequence

from chengpin.core.text import fold
from chengpin.documents.book.footnotes import PrintedNote
from chengpin.documents.book.marks import Key, Mark, key_of, opening_of
from chengpin.documents.book.numbering import named_kind
from chengpin.documents.book.rows import BodyType, Row

_HEADING = re.compile(r"[\[【〔]?(本章|全书|尾|附)?(注释|注解|注|校勘记|校记|校注|notes|endnotes)[\]】〕]?")
_PAGES_BACK = 2
"""A note without a heading follows its mark within so many pages."""


def is_notes_heading(row: Row) -> bool:
    return bool(_HEADING.fullmatch(fold(row.text)))


def endnotes(rows: Sequence[Row], marks: Sequence[Mark], body: BodyType) -> Iterator[tuple[Mark | None, PrintedNote]]:
    """Each note with the mark that calls it. `marks` are those that no footnote answers, in the order of the rows."""
    position = {row: index for index, row in enumerate(rows)}
    waiting = list(marks)
    for batch, titled in _batches(rows, body):
        start = position[batch[0][0].rows[0]]
        own = {row for run in batch for note in run for row in note.rows}
        waiting = [mark for mark in waiting if mark.row not in own or mark.start]
        reach = -1 if titled else rows[start].page - _PAGES_BACK
        is_distinct = titled or rows[start].size < body.params.notes.size * body.size or batch[0][0].mark[0] == "〔"
        before = [m for m in waiting if position[m.row] < start and m.row.page >= reach and (m.sure or is_distinct)]
        groups = _rising([mark for mark in before if mark.key.family == key_of(batch[0][0].mark).family])
        # The last run of notes is that of the last run of marks.
        for run in reversed(batch):
            keys = {note.key for note in run}
            shares = [len(keys & group.keys()) / max(len(keys), len(group)) for group in groups]
            best = max(range(len(groups)), key=lambda index: (round(shares[index], 1), index), default=None)
            called = groups[best] if best is not None and shares[best] else {}
            if best is not None and called:
                groups = groups[:best]
            if not called and not titled:
                continue
            for note in run:
                mark = called.get(note.key) if note.key else None
                waiting = [other for other in waiting if other is not mark]
                yield mark, note


def _rising(marks: Sequence[Mark]) -> list[dict[Key, Mark]]:
    """A mark that stands where one number is left out between its neighbours was misread, and has that number."""
    keys = [mark.key for mark in marks]
    for index in range(1, len(keys) - 1):
        if keys[index + 1].value - keys[index - 1].value == 2:
            keys[index] = keys[index]._replace(value=keys[index - 1].value + 1)
    groups: list[dict[Key, Mark]] = []
    for index, (key, mark) in enumerate(zip(keys, marks, strict=True)):
        if not index or key.value <= keys[index - 1].value:
            groups.append({})
        groups[-1][key] = mark
    return groups


def _batches(rows: Sequence[Row], body: BodyType) -> Iterator[tuple[list[list[PrintedNote]], bool]]:
    """Runs of rising notes. Those under one heading go together, and the flag says that they have one."""
    batch: list[list[PrintedNote]] = []
    titled = is_bibliography = False
    note: PrintedNote | None = None
    for index, row in enumerate(rows):
        opens = None if row.role or row.pitch or is_bibliography else opening_of(row)
        if opens and opens[1].isdigit() and not titled:
            opens = None
        if opens and (note is None or _is_next(note, opens[1])) and _may_begin(rows, index, body):
            key, last = key_of(opens[1]), batch[-1][-1].key if batch else None
            if last is None or key.family != last.family or key.value <= last.value:
                if batch and not titled:
                    yield batch, titled
                    batch = []
                batch.append(_misread_first(rows, index, opens[1], body) if note is None else [])
            note = PrintedNote(opens[1], [row], opens.end())
            batch[-1].append(note)
        elif note and _goes_on(note, rows, index, body):
            note.rows.append(row)
        else:
            note, kind = None, named_kind(row.text, body.params) if len(row.text) < 12 else None
            ends_list = (
                kind is not None or is_notes_heading(row) or row.size > body.params.headings.display_size * body.size
            )
            if not titled or ends_list or row.box.width > body.params.headings.short_width * body.measure:
                if batch:
                    yield batch, titled
                batch, titled = [], is_notes_heading(row)
            is_bibliography = kind == "bibliography" or (is_bibliography and not ends_list)
    if batch:
        yield batch, titled


def _misread_first(rows: Sequence[Row], index: int, mark: str, body: BodyType) -> list[PrintedNote]:
    """Before a second note that seems to be the first, a paragraph in its type whose mark lost its brackets."""
    if key_of(mark).value != 2 or rows[index].size > body.params.notes.size * body.size:
        return []
    for start in range(index - 1, max(index - 12, -1), -1):
        if abs(rows[start].size / rows[index].size - 1) > 0.1:
            break
        if found := re.match(r"[〔〕\[\]()（）〓一二1lI]{1,4}", rows[start].text):
            return [
                PrintedNote(
                    mark.replace("二", "一").replace("2", "1").replace("②", "①"), list(rows[start:index]), found.end()
                )
            ]
    return []


def _is_next(note: PrintedNote, mark: str) -> bool:
    key, last = key_of(mark), note.key
    return last is None or key.value == 1 or (key.family == last.family and 0 < key.value - last.value <= 2)


def _may_begin(rows: Sequence[Row], index: int, body: BodyType) -> bool:
    """A mark in the text may fall at the start of a line, after one that is full."""
    before = rows[index - 1] if index else None
    if before is None or rows[index].size < body.params.notes.size * before.size:
        return True
    return not _is_full(before, rows, index - 1) or bool(body.params.paragraphs.closed.search(before.text))


def _is_full(row: Row, rows: Sequence[Row], index: int) -> bool:
    near = [other.box.right for other in rows[max(index - 6, 0) : index + 7] if other.page == row.page]
    return row.box.right > max(near) - 1.5 * row.size


def _goes_on(note: PrintedNote, rows: Sequence[Row], index: int, body: BodyType) -> bool:
    """A paragraph's next line does. So does a further paragraph in the notes' smaller type, or before the next."""
    row, last, params = rows[index], note.rows[-1], body.params
    if row.role or row.size > params.paragraphs.larger * note.rows[0].size or is_notes_heading(row):
        return False
    if _is_full(last, rows, index - 1) and not params.paragraphs.closed.search(last.text):
        return True
    following = next((found[1] for other in rows[index + 1 : index + 25] if (found := opening_of(other))), "")
    before_next = (
        bool(following) and note.key is not None and key_of(following) == (note.key.family, note.key.value + 1)
    )
    is_small = max(row.size, note.rows[0].size) < params.notes.size * body.size
    is_heading = row.box.width < body.measure / 2 and not params.paragraphs.closed.search(row.text)
    return before_next or (is_small and not is_heading)
