"""The notes at the foot of a page: which rows they are, and where each begins."""

import re
from dataclasses import dataclass, field

from chengpin.documents.book.marks import Key, key_of, marks_in, opening_of
from chengpin.documents.book.parameters import CIRCLED
from chengpin.documents.book.rows import BodyType, BookPage, Row


@dataclass(eq=False)
class PrintedNote:
    mark: str
    """Empty for the rest of a note whose beginning is not there."""
    rows: list[Row] = field(default_factory=list)
    skip: int = 0
    """The characters of the first row that the mark takes."""

    @property
    def key(self) -> Key | None:
        return key_of(self.mark) if self.mark else None


def foot_rows(leaf: BookPage, body: BodyType) -> list[Row]:
    """Small type at the foot: under a rule, or from a mark on that the page has above."""
    params, rows = body.params.notes, [row for row in leaf.rows if row.label != "caption"]
    if labelled := [row for row in rows if row.label == "footnote"]:
        return labelled
    small = len(rows)
    while small and _may_be_small(rows[small - 1], body):
        small -= 1
    if small == len(rows):
        return []
    left = min(row.box.left for row in rows)
    for rule in sorted(leaf.rules, key=lambda rule: rule.top):
        below = [row for row in rows if row.box.top > rule.top]
        if not below or len(below) > len(rows) - small or len(below) == len(rows):
            continue
        opens = opening_of(below[0])
        short = rule.width < params.rule_length * body.measure or (opens and not opens[1].isdigit())
        # A table's rules are of one length, and have no notes under them.
        twins = [
            other for other in leaf.rules if other.top > rule.bottom and other.width > params.table_rule * rule.width
        ]
        is_table = any(
            not any(opening_of(row) and 0 < row.box.top - twin.top < 2 * body.size for row in below)
            for twin in twins
            if abs(twin.left - rule.left) < body.size
        )
        if short and abs(rule.left - left) < params.rule_indent * body.size and not is_table:
            sizes = sorted(row.size for row in below for _ in row.text)
            if sizes[len(sizes) // 2] < params.ruled_size * body.size or opens:
                return below
    if leaf.direction == "vertical":
        return []  # notes there follow their paragraphs, and are found as such
    for index in range(max(small, 1), len(rows)):
        if (opens := opening_of(rows[index])) and rows[index].size < params.size * body.size:
            called = {
                mark.key for row in rows[:index] for mark in marks_in(row) if mark.sure or not mark.text.isdigit()
            }
            if re.match(CIRCLED, opens[1]) or key_of(opens[1]) in called:
                return rows[index:]
    # On a worn page the rule and the note's own mark may both be lost.
    above, foot = rows[:small], rows[small:]
    is_apart = above and foot[0].box.top - above[-1].box.bottom > body.gap + body.size
    is_called = any(mark.sure for row in above for mark in marks_in(row))
    return (
        foot
        if is_apart and is_called and foot[0].han > params.measurable_length and foot[0].box.top > 0.6 * leaf.height
        else []
    )


def _may_be_small(row: Row, body: BodyType) -> bool:
    """The size of a row without Chinese, or of a very short one, is too rough to go by."""
    params = body.params.notes
    return row.size < params.size * body.size or len(row.text) < params.measurable_length or 3 * row.han < len(row.text)


def split_notes(rows: list[Row], called: set[Key], last: Key | None) -> list[PrintedNote]:
    """`called` are the page's marks, and `last` the note's before. Rows before any mark make a note without one."""
    notes: list[PrintedNote] = []
    left = min(row.box.left for row in rows)
    for row in rows:
        opens = opening_of(row)
        if opens and _opens_a_note(
            row, opens[1], called, [*filter(None, [last, *(n.key for n in notes)])], left, row is rows[0]
        ):
            notes.append(PrintedNote(opens[1], [row], opens.end()))
        elif notes and _follows_a_whole_note(notes, called):
            due = chr(ord("①") + len(notes))
            notes.append(PrintedNote(due, [row], opens.end() if opens else 0))
        elif notes and not (row.role and row.role != notes[-1].rows[-1].role):
            notes[-1].rows.append(row)
        else:
            notes.append(PrintedNote("", [row]))
    return notes


def _follows_a_whole_note(notes: list[PrintedNote], called: set[Key]) -> bool:
    """The page calls one more, and the last ends short of the margin: the next one's mark was misread or is lost."""
    rows = [row for note in notes for row in note.rows]
    is_ended = rows[-1].text.endswith("。") and rows[-1].box.right < max(r.box.right for r in rows) - rows[-1].size
    is_in_step = all(note.key == Key("circled", number) for number, note in enumerate(notes, 1))
    return is_ended and is_in_step and Key("circled", len(notes) + 1) in called


def _opens_a_note(row: Row, mark: str, called: set[Key], earlier: list[Key], left: int, is_first: bool) -> bool:
    """A line of a note may happen to begin with a number, or with a reference to another note."""
    key = key_of(mark)
    if key.family == "circled" or any(start == 0 for start, _ in row.raised):
        return True
    counts_on = Key(key.family, key.value - 1) in earlier
    if earlier and earlier[-1].family == "circled" and re.fullmatch(r"[(（]\d+[)）]", mark) and not is_first:
        return True  # a broken circle
    if mark.isdigit():
        return counts_on or (is_first and (key in called or not earlier))
    return counts_on or is_first or (key in called and key not in earlier[1:]) or row.box.left > left + row.size
