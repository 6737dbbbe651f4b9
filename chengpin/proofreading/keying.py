"""From what a person typed over a line to the edits that say it."""

import unicodedata

from rapidfuzz.distance import Levenshtein

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.text import is_wide, printable
from chengpin.proofreading.edits import Retype, Splice
from chengpin.records import Box, Line, Page

message = Catalogue(__name__)


def as_typed(text: str) -> str:
    """Without what pasting brings along. Forms are not folded: a compatibility ideograph may be just what is meant."""
    kept: list[str] = []
    for char in printable(text.replace("\r\n", "\n")):
        category = unicodedata.category(char)
        if category in ("Mn", "Me"):
            char = unicodedata.normalize("NFC", "".join(kept[-1:]) + char)
            if len(char) > 1 or not kept:
                raise BadInput.of(text, message("keying.combining-mark"))
            kept[-1] = char
        elif char.isspace():
            kept.append(" ")
        elif category not in ("Cc", "Cf"):
            kept.append(char)
    return "".join(kept)


def as_ids(typed: str) -> str:
    """An Ideographic Description Sequence, in which each operator has all its parts."""
    ids, wanted = "".join(as_typed(typed).split()), 1
    for char in ids:
        if wanted == 0:
            wanted = -1
            break
        wanted += (3 if char in "⿲⿳" else 1 if char in "\u2ffe\u2fff" else 2 * ("⿰" <= char <= "\u2ffd")) - 1
    if wanted or len(ids) < 2:
        raise BadInput.of(typed, message("keying.incomplete-ids"))
    return ids


def line_edits(page: Page, line: Line, text: str) -> list[Retype | Splice]:
    """The least that makes the line read so. Characters that stay keep their boxes."""
    if not text.strip():
        return [replacement(page, line, 0, len(line.chars), "")]
    stretches: list[list[int]] = []
    for tag, start, end, new_start, new_end in Levenshtein.opcodes(line.text, text).as_list():
        if tag != "equal" and stretches and stretches[-1][1::2] == [start, new_start]:
            stretches[-1][1::2] = end, new_end
        elif tag != "equal":
            stretches.append([start, end, new_start, new_end])
    edits: list[Retype | Splice] = []
    for start, end, new_start, new_end in stretches:
        now = text[new_start:new_end]
        if len(now) == end - start:
            pairs = zip(line.chars[start:end], now, strict=True)
            edits += [Retype(box=char.box, was=char.text, now=typed) for char, typed in pairs]
        else:
            edits.append(replacement(page, line, start, end, now))
    return edits


def replacement(page: Page, line: Line, start: int, end: int, now: str) -> Splice:
    before = line.chars[start - 1].box if start else None
    after = line.chars[end].box if end < len(line.chars) else None
    old = [char.box for char in line.chars[start:end]]
    box = Box.around(old) if len(now) <= len(old) else _room(line, before, after, old, now)
    return Splice(
        box=box.within(page.width, page.height), before=before, after=after, was=line.text[start:end], now=now
    )


def _room(line: Line, before: Box | None, after: Box | None, old: list[Box], now: str) -> Box:
    """All the way to its neighbours. At an end of the line, as far as the text needs."""
    near, far = (after, before) if line.leftwards else (before, after)
    own = Box.around([*old, *filter(None, (near, far))])
    needed = round(line.size * sum(1 if is_wide(char) else 0.5 for char in now))
    low = near.along(line.direction).right if near else None
    high = far.along(line.direction).left if far else None
    if low is None:
        low = own.along(line.direction).left if high is None else high - needed
    if high is None:
        high = low + needed if near else own.along(line.direction).right
    # Set solid, the line has no gap, so the new characters overlap their neighbours a little.
    short = max(round(0.3 * needed) - (high - low), 0)
    low, high = low - short // 2, high + short - short // 2
    if line.direction == "horizontal":
        return line.box._replace(left=low, right=high)
    return line.box._replace(top=low, bottom=high)
