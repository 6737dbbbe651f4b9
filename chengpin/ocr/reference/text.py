"""A reference text, and where a page differs from it. Only Chinese characters are compared."""

import hashlib
from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

from chengpin.core import limits
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.text import is_han
from chengpin.intake.encodings import decode_text
from chengpin.ocr.engines.alignment import Stretch, TypedText, passages, passed_over
from chengpin.records import Char, Page
from chengpin.storage import open_store

message = Catalogue(__name__)
LONGEST_LOSS = 200
"""More text than this between two passages of a page is another part of the book."""


@dataclass(frozen=True, eq=False)
class Reference:
    identity: str
    typed: TypedText
    line_ends: list[int]

    def line_of(self, place: int) -> int:
        """In the file, from 1."""
        return bisect_right(self.line_ends, place) + 1

    def text(self, places: range) -> str:
        return self.typed.text[places.start : places.stop]


@dataclass(frozen=True)
class Comparison:
    chars: list[Char]
    """The page's, which the stretches count."""
    stretches: list[Stretch]
    """In the page's order, and covering all of `chars`. None at all if the page is not in the reference."""


def reference_at(location: str) -> Reference:
    """A path, or an s3:// URL."""
    file = open_store(location)
    entry = file.url() != file.parent().url() and file.parent().stat(file.name)
    if not entry:
        raise BadInput.of(location, message("reference.missing"))
    limits.refuse_if_over(location, entry.size, limits.CATALOG_BYTES)
    return _loaded(file.url(), entry.version)


@lru_cache(maxsize=2)
def _loaded(url: str, _version: str) -> Reference:
    file = open_store(url)
    lines = ["".join(filter(is_han, x)) for x in decode_text(file.parent().read(file.name), url).splitlines()]
    if len(text := "".join(lines)) < 2:
        raise BadInput.of(url, message("reference.empty"))
    identity = hashlib.sha256(text.encode()).hexdigest()[:16]
    return Reference(identity, TypedText.of(text), list(accumulate(map(len, lines))))


def compared(page: Page, reference: Reference) -> Comparison:
    lines = [[char for char in line.chars if is_han(char.text) or char.text == "〓"] for line in page.lines()]
    found = passages([[char.text for char in line] for line in lines], reference.typed)
    chars = [char for line in lines for char in line]
    known = [*(stretch for passage in found for stretch in passage), *passed_over(found, LONGEST_LOSS)]
    stretches: list[Stretch] = []
    done = place = 0
    for stretch in sorted(known, key=lambda stretch: (stretch.read.start, stretch.read.stop)):
        if stretch.read.start > done:
            stretches.append(Stretch(range(done, stretch.read.start), range(stretch.typed.start, 0), False))
        stretches.append(stretch)
        done, place = stretch.read.stop, stretch.typed.stop
    if stretches and done < len(chars):
        stretches.append(Stretch(range(done, len(chars)), range(place, place), False))
    return Comparison(chars, stretches)
