"""A delivered page read afresh, and held against the text that was delivered for it."""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein

from chengpin.checking.items import DeliveredPage, Placed
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Damaged
from chengpin.checking.wording import ENOUGH, Wording
from chengpin.core.text import is_han
from chengpin.intake.frame import Frame
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin.records import ASSUMED_DPI, Char, Page

_SURE = 0.98
_WITNESSES = 3
_CONTEXT = 2
"""Characters on each side, by which one is found again in another text."""


def afresh(page: DeliveredPage) -> PageSettings:
    """From the pixels alone: a PDF's own text is what is being judged."""
    return PageSettings(profile=page.profile, pdf_text=False, split_spreads=False)


def read_afresh(page: DeliveredPage, frame: Frame) -> list[Page]:
    return read_frame(frame, afresh(page))


def sure_wording(pages: Sequence[Page]) -> Wording:
    """Of the lines that were read with confidence."""
    return Wording.of("\n".join(line.text for page in pages for line in page.lines() if line.confidence > 0.9))


def first_with_print(pages: Sequence[DeliveredPage]) -> DeliveredPage | None:
    """Of a few pages for which no text was delivered. Only reading tells print from pictures."""
    step = max(len(pages) // _WITNESSES, 1)
    for page in pages[step // 2 :: step][:_WITNESSES]:
        try:
            if len(sure_wording(read_afresh(page, page.frame()))) >= ENOUGH:
                return page
        except Damaged:
            continue  # reported where the file is probed
    return None


def check_wordless(item: str, pages: Sequence[DeliveredPage]) -> Iterator[Violation]:
    """For an item that has no text at all, as only a book of pictures may."""
    if page := first_with_print(pages):
        yield Violation("content.no-text", item, page=page.name, other=page.path)


@dataclass
class Tally:
    """Of a page's Chinese characters, letters and digits."""

    compared: int = 0
    differing: int = 0
    surely_wrong: int = 0
    """Those that differ where the recogniser is sure."""
    likely_wrong: float = 0.0
    """One that differs is wrong as likely as the recogniser is right, and one that agrees as likely as it is not."""
    at_most_wrong: float = 0.0


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text)))


def tally(pages: Sequence[Page], delivered: str) -> Tally:
    """Line by line, since two readings of a page need not agree on its order."""
    counts, text = Tally(), _letters(delivered)
    for line in (line for page in pages for line in page.lines()):
        chars = [(letter, char.confidence) for char in line.chars for letter in _letters(char.text)]
        wrong = _differences("".join(letter for letter, _ in chars), text)
        for index, (_, confidence) in enumerate(chars):
            differs = index in wrong
            counts.compared += 1
            counts.differing += differs
            counts.surely_wrong += differs and confidence >= _SURE
            counts.likely_wrong += confidence if differs else 1 - confidence
            counts.at_most_wrong += 1 if differs else 1 - confidence
    return counts


def _differences(line: str, text: str) -> set[int]:
    """The places in the line where the nearest stretch of the text departs from it."""
    if line in text or line[::-1] in text:  # an old headline may be taken from either end
        return set()
    found = fuzz.partial_ratio_alignment(line, text) if len(text) > len(line) else None
    start, end = (found.dest_start, found.dest_end) if found else (0, len(text))
    slack = range(-_CONTEXT, _CONTEXT + 1)
    stretches = (text[max(start + early, 0) : max(end + late, 0)] for early in slack for late in slack)
    nearest = min(stretches, key=lambda stretch: Levenshtein.distance(line, stretch))
    return {min(edit.src_pos, len(line) - 1) for edit in Levenshtein.editops(line, nearest)}


def offsets(pages: Sequence[Page], placed: Sequence[Placed], dpi: float | None) -> list[float]:
    """For each Chinese character that both have, the millimetres between its ink and where it is said to be.

    That is how far the ink juts out of the stated box. A box that holds it may be stretched to meet the next
    character's, and is as close as its centre or its nearer edge.
    """
    stated = [one for one in placed if is_han(one.char)]
    places = _by_context([one.char for one in stated])
    found = []
    for page in pages:
        read = [char for line in page.lines() for char in line.chars if is_han(char.text)]
        for context, index in _by_context([char.text for char in read]).items():
            if context in places:
                found.append(_pixels_apart(page, read[index], stated[places[context]]) * 25.4 / (dpi or ASSUMED_DPI))
    return found


def _by_context(chars: Sequence[str]) -> dict[str, int]:
    """The index of each character whose surroundings occur only once."""
    contexts = ["".join(chars[max(index - _CONTEXT, 0) : index + _CONTEXT + 1]) for index in range(len(chars))]
    counts = Counter(contexts)
    return {context: index for index, context in enumerate(contexts) if counts[context] == 1}


def _pixels_apart(page: Page, char: Char, stated: Placed) -> float:
    corners = page.geometry.to_scan(*char.box[:2]), page.geometry.to_scan(*char.box[2:])
    spans = (stated.left, stated.right), (stated.top, stated.bottom)
    gaps = []
    for axis, (span, side) in enumerate(zip(spans, page.geometry.scan_size, strict=True)):
        start, end = sorted(corner[axis] for corner in corners)
        early, late = span[0] * side - start, end - span[1] * side
        jutting = max(early, late)
        gaps.append(jutting if jutting > 0 else min(abs(jutting), abs(early - late) / 2))
    return max(gaps)
