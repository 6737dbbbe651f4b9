"""Notes, and the marks in the text that call them."""

import re
from collections.abc import Sequence

from chengpin.documents.book.endnotes import endnotes, is_notes_heading
from chengpin.documents.book.footnotes import PrintedNote, foot_rows, split_notes
from chengpin.documents.book.marks import Key, Mark, marks_in
from chengpin.documents.book.model import Note, Paragraph, Unpaired
from chengpin.documents.book.parameters import CIRCLED
from chengpin.documents.book.rows import BodyType, BookPage, Plate, Row
from chengpin.documents.book.spans import Call as Call
from chengpin.documents.book.spans import run_on, spans_of


class Notes:
    """`take` each page, and then `finish`."""

    def __init__(self) -> None:
        self.notes: list[Note] = []
        self.calls: dict[Row, list[Call]] = {}
        self.uncalled: dict[int, list[Note]] = {}
        """By page: notes whose mark was not found. They stay in the text."""
        self.rows: set[Row] = set()
        self.unpaired: list[Unpaired] = []
        self._printed: dict[int, tuple[Note, PrintedNote]] = {}
        self._marks: list[Mark] = []
        """Those that no note has answered."""
        self._last_page: list[PrintedNote] = []

    def take(self, leaf: BookPage, body: BodyType) -> None:
        guessed = foot_rows(leaf, body)
        rows = [row for row in leaf.rows if (row.role.name == "note" if row.role else row in guessed)]
        self._remove(leaf, rows)
        texts = [row for item in leaf.items for row in (_cell_rows(item) if isinstance(item, Plate) else [item])]
        marks = [mark for row in texts for mark in marks_in(row)]
        last = self._last_page[-1].key if self._last_page else None
        found = split_notes(rows, {mark.key for mark in marks}, last) if rows else []
        before, self._last_page = [] if leaf.after_gap else self._last_page, found
        if found and not found[0].mark and before and not (found[0].rows[0].role and any(m.sure for m in marks)):
            host = _unfinished(before, body)
            host.rows += found[0].rows
            self._word(host, body)
            found, self._last_page = found[1:], found[1:] or [host]
        sharing = {note: _sharing(note, marks) for note in found}
        marks = [mark for mark in marks if not any(mark in others for others in sharing.values())]
        for note, mark in zip(found, _paired(found, marks, leaf), strict=True):
            # A note for which its page had no room stands on the next.
            mark = mark or next(
                (m for m in self._marks if m.key == note.key and m.sure and m.row.page == leaf.index - 1), None
            )
            self._add(note, mark, body)
            for other in sharing[note] if mark else []:
                self.calls.setdefault(other.row, []).append((other.start, other.end, len(self.notes) - 1))
            self._marks += [] if mark else sharing[note]
            marks, self._marks = ([other for other in some if other is not mark] for some in (marks, self._marks))
        self._marks += marks

    def finish(self, leaves: Sequence[BookPage], body: BodyType) -> None:
        """Takes the notes that stand in the text, and names what has no partner."""
        rows = [row for leaf in leaves for row in leaf.rows]
        in_text, answered = set(rows), set()
        pairs = list(endnotes(rows, [mark for mark in self._marks if mark.row in in_text], body))
        for mark, note in sorted(pairs, key=lambda pair: pair[1].rows[0].page):
            if mark is None:
                self.unpaired.append(Unpaired(page=note.rows[0].page, mark=note.mark, what="note"))
                continue
            for row in note.rows:
                self._remove(leaves[row.page], [row])
            self._add(note, mark, body)
            answered.add(mark)
        self._drop_emptied_headings(rows, leaves, {note.rows[0] for mark, note in pairs if mark is None})
        cited = any(re.fullmatch(r"参考文献|參考文獻|references", row.text.replace(" ", "").lower()) for row in rows)
        self.unpaired += [
            Unpaired(page=mark.row.page, mark=mark.text, what="mark")
            for mark in self._marks
            if mark.sure
            and mark not in answered
            and mark.row not in self.rows
            and not (cited and mark.text[0] in "[［")
        ]
        self.unpaired.sort(key=lambda unpaired: unpaired.page)
        self._number_in_order(leaves)

    def _drop_emptied_headings(self, rows: Sequence[Row], leaves: Sequence[BookPage], kept: set[Row]) -> None:
        for index, row in enumerate(rows[:-1]):
            if is_notes_heading(row) and rows[index + 1] in self.rows and not row.role:
                rest = next((other for other in rows[index + 1 :] if other not in self.rows), None)
                if rest not in kept:
                    self._remove(leaves[row.page], [row])

    def _number_in_order(self, leaves: Sequence[BookPage]) -> None:
        """Of their marks, whichever kind of note each is."""
        place = {row: (leaf.index, at) for leaf in leaves for at, row in enumerate(leaf.every_row)}
        order = sorted((place[row], start, note) for row, calls in self.calls.items() for start, _, note in calls)
        new = {old: index for index, old in enumerate(dict.fromkeys(note for _, _, note in order))}
        self.notes = [self.notes[old] for old in new]
        self.calls = {row: [(start, end, new[note]) for start, end, note in calls] for row, calls in self.calls.items()}

    def _remove(self, leaf: BookPage, rows: list[Row]) -> None:
        self.rows.update(rows)
        leaf.remove(rows, "text")

    def _add(self, printed: PrintedNote, mark: Mark | None, body: BodyType) -> None:
        page = printed.rows[0].page
        note = Note(mark=printed.mark or (mark.text if mark else ""), text="", page=page)
        self._printed[id(printed)] = note, printed
        self._word(printed, body)
        if mark:
            self.calls.setdefault(mark.row, []).append((mark.start, mark.end, len(self.notes)))
            self.notes.append(note)
        else:
            self.uncalled.setdefault(page, []).append(note)
            self.unpaired.append(Unpaired(page=page, mark=printed.mark, what="note"))

    def _word(self, printed: PrintedNote, body: BodyType) -> None:
        note, _ = self._printed[id(printed)]
        note.paragraphs = _paragraphs(printed, body)
        note.text = "\n".join(paragraph.text for paragraph in note.paragraphs)


def _cell_rows(plate: Plate) -> list[Row]:
    return plate.rows if plate.grid else []


def _unfinished(notes: list[PrintedNote], body: BodyType) -> PrintedNote:
    """A translator's notes may stand below the author's, of which one runs over."""
    closed = body.params.paragraphs.closed
    stops = (
        note
        for note in notes[::-1]
        if not closed.search(note.rows[-1].text) and note.rows[-1].box.width > 0.85 * body.measure
    )
    return next(stops, notes[-1])


def _sharing(note: PrintedNote, marks: list[Mark]) -> list[Mark]:
    """A note that opens with ①②③ answers them all. These are the marks after its first."""
    count = len(re.findall(CIRCLED, note.mark))
    keys = [Key("circled", note.key.value + step) for step in range(1, count)] if note.key else []
    return [mark for mark in marks if mark.key in keys]


def _paired(notes: list[PrintedNote], marks: list[Mark], leaf: BookPage) -> list[Mark | None]:
    """By their numbers; and what is left, in order, since small marks are easily misread."""
    chosen: list[Mark | None] = []
    for note in notes:
        same = [mark for mark in marks if mark.key == note.key and mark not in chosen]
        chosen.append(max(same, key=lambda mark: (mark.sure, mark.start > 0), default=None))
    spare = [mark for mark in marks if mark.sure and mark not in chosen]
    waiting = [
        index
        for index, mark in enumerate(chosen)
        if mark is None and (notes[index].mark or notes[index].rows[0].role or len(notes) == 1)
    ]
    if len(spare) == len(waiting):
        for index, mark in zip(waiting, spare, strict=True):
            chosen[index] = mark
    return [mark or _plain_mark(leaf, note.key, chosen) for note, mark in zip(notes, chosen, strict=True)]


def _plain_mark(leaf: BookPage, key: Key | None, taken: Sequence[Mark | None]) -> Mark | None:
    """A mark that was not seen to be raised or circled, if it stands just once after a word or a stop."""
    if key is None or key.family not in ("number", "circled"):
        return None
    pattern = re.compile(rf"(?<=[^\d\s.第(（]){key.value}(?![\d.年月日个%)）])")
    places = [Mark(row, *found.span(), key, False) for row in leaf.rows for found in pattern.finditer(row.text)]
    places = [
        new
        for new in places
        if not any(old and old.row is new.row and old.start <= new.start < old.end for old in taken)
    ]
    return places[0] if len(places) == 1 else None


def _paragraphs(note: PrintedNote, body: BodyType) -> list[Paragraph]:
    """A new one follows a row that stops short, or a sentence's end if it is indented."""
    paragraphs = [Paragraph(spans=spans_of(note.rows[0], start=note.skip))]
    for before, row in zip(note.rows, note.rows[1:], strict=False):
        own = [other.box for other in note.rows if other.page == row.page]
        is_short = before.box.right < max(o.box.right for o in note.rows if o.page == before.page) - 3 * before.size
        is_short = is_short or before.box.width < body.measure / 2
        is_indented = row.box.left > min(box.left for box in own[1:] or own) + 1.2 * row.size
        closed = body.params.paragraphs.closed.search(before.text)
        if (is_short and (closed or (row.han and row.page == before.page))) or (closed and is_indented):
            paragraphs.append(Paragraph(spans=[]))
        run_on(paragraphs[-1].spans, spans_of(row))
    return paragraphs
