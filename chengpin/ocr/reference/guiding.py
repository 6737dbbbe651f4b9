"""What a reference changes in a page as it was read."""

from chengpin.ocr.engines.alignment import Stretch, folded
from chengpin.ocr.reference.text import Reference, compared
from chengpin.records import Box, Char, Page, Query

VERSION = 1
"""Raise it when the same reference would give another page."""
_SUPPORTED = 0.1
"""A runner-up with this share of the first reading's odds is one that the ink supports."""
_LEAST_ODDS = 0.02
_DIFFERING, _PROMPTED = 0.5, 0.8
"""The most confidence that is left to such characters, which puts them in the queue."""
_DOUBT_LEFT = 0.3
"""Of a character's, where the reference agrees."""
_LONGEST_QUEUED = 8
"""Of a longer run that the reference lacks, as of a commentary, only the first character is queued."""
_LOST_LINE = 4
"""So many missing characters are reported, and not merely queued."""


def guided(page: Page, reference: Reference) -> Page:
    page = Page.model_validate_json(page.model_dump_json())
    comparison = compared(page, reference)
    for stretch in comparison.stretches:
        chars, typed = [comparison.chars[index] for index in stretch.read], reference.text(stretch.typed)
        if stretch.agrees:
            for char in chars:
                _confirm(char)
        elif len(chars) == len(typed):
            for char, wanted in zip(chars, typed, strict=True):
                _weigh(char, wanted)
        else:
            for char in chars if len(chars) <= max(_LONGEST_QUEUED, 2 * len(typed)) else chars[:1]:
                char.confidence = min(char.confidence, _DIFFERING)
            if len(typed) > len(chars):
                page.queries.append(_query(page, comparison.chars, stretch, typed))
    return page


def _confirm(char: Char) -> None:
    """A doubt between two forms of one character stays, since the reference may have either."""
    if not any(folded(text) == folded(char.text) for text, _ in char.runners_up[:1]):
        char.confidence = round(1 - _DOUBT_LEFT * (1 - char.confidence), 4)


def _weigh(char: Char, wanted: str) -> None:
    alike = [offer for offer in char.runners_up if folded(offer[0]) == folded(wanted)]
    text, odds = max(alike, key=lambda offer: offer[1], default=(wanted, 0.0))
    others = [offer for offer in char.runners_up if offer[0] != text]
    if odds < max(_SUPPORTED * char.confidence, _LEAST_ODDS):
        char.confidence, char.runners_up = min(char.confidence, _DIFFERING), [(text, odds), *others]
        return
    first = [] if char.illegible else [(char.text, odds)]
    char.unprompted, char.text, char.illegible = char.text, text, None
    char.confidence, char.runners_up = min(max(char.confidence, odds), _PROMPTED), [*first, *others]


def _query(page: Page, chars: list[Char], stretch: Stretch, typed: str) -> Query:
    """Around the characters that were read in the place of more, or else just after the last one that agrees."""
    if stretch.read:
        box = Box.around(chars[index].box for index in stretch.read[:_LONGEST_QUEUED])
    else:
        near = chars[max(stretch.read.start - 1, 0)].box
        x, y = (0, near.height // 2) if page.direction == "vertical" else (near.width // 2, 0)
        way = 1 if stretch.read.start else -1
        box = Box(near.left + way * x, near.top + way * y, near.right + way * x, near.bottom + way * y)
    doubt = 0.6 if len(typed) - len(stretch.read) >= _LOST_LINE else 0.45
    return Query(box=box.within(page.width, page.height), doubt=doubt, offers=(typed,))
