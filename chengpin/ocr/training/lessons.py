"""A lesson: the pages of one scan, their true text, and how far a reading is from it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from chengpin.core.text import is_han
from chengpin.core.workers import cpu_slot
from chengpin.intake.frame import Frame
from chengpin.ocr.engines.alignment import Aligning, Stretch, TypedText, passages
from chengpin.ocr.engines.models import borrowed_networks
from chengpin.ocr.profiles.choice import profile_of
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.contracts import Context, Cut, PageImage
from chengpin.records import Char, Line, Page

UNKNOWN = "〓"
_KEPT_PART = 8
_MOST_KEPT = 20
_MANY = 40
"""Of fewer scans, one in eight would be too few to stand for the rest."""
_LONGEST_REPLACED = 4
"""A longer stretch that differs is likelier to be other text than misread."""
_ALIGNING = Aligning(agreement=0.33)
"""The lines that read worst teach most, and a page's own text has few places to mistake."""


@dataclass(frozen=True)
class Labelled:
    """Characters as they were cut, side by side in one line, and the truth of them together. Dirt has none."""

    chars: list[Char]
    text: str


@dataclass(frozen=True)
class Lesson:
    name: str
    frame: Callable[[], Frame]
    settings: PageSettings
    pages: list[Page]
    typed: str
    kept_back: range = range(0)
    """The places in `truth` that are never trained on, and on which a model is scored."""
    is_proofread: bool = False
    """The pages are as corrected, and not as the models of `settings` read them."""

    @cached_property
    def truth(self) -> TypedText:
        return TypedText.of("".join(filter(self._counts, self.typed)))

    def _counts(self, char: str) -> bool:
        """A typed classic has its editor's punctuation, which the leaf has not."""
        return is_han(char) or char == UNKNOWN if self.settings.profile == "guji" else not char.isspace()

    def images(self) -> list[PageImage]:
        frame, prepare = self.frame(), profile_of(self.settings).prepare
        return [prepare.clean(frame, Cut(geometry=page.geometry), self.settings) for page in self.pages]

    def read_with(self, models: str) -> list[Page]:
        profile = profile_of(self.settings)
        with cpu_slot(), borrowed_networks(models) as networks:
            context = Context(networks, self.settings.script, self.settings.direction)
            texts = [profile.read(image, context) for image in self.images()]
        return [page.model_copy(update=vars(text)) for page, text in zip(self.pages, texts, strict=True)]

    def _aligned(self, pages: Iterable[Page]) -> tuple[list[tuple[Line, Char]], list[list[Stretch]]]:
        lines = [[(line, c) for c in line.chars if self._counts(c.text[0])] for page in pages for line in page.lines()]
        found = passages([[char.text for _, char in line] for line in lines], self.truth, _ALIGNING)
        return [pair for line in lines for pair in line], found

    def errors(self, pages: list[Page]) -> int:
        """Characters wrong, missing or added in what is kept back, whatever the order of the passages."""
        read, found = self._aligned(pages)
        right, added = set(), 0
        for stretch in (stretch for passage in found for stretch in passage):
            pairs = zip(stretch.read, stretch.typed, strict=False) if stretch.agrees else ()
            right |= {place for index, place in pairs if _is_same(read[index][1].text, self.truth.text[place])}
            added += max(len(stretch.read) - len(stretch.typed), 0) * (stretch.typed.start in self.kept_back)
        return added + sum(place not in right and self.truth.text[place] != UNKNOWN for place in self.kept_back)

    def labelled(self, page: Page) -> Iterator[tuple[Line, list[Labelled]]]:
        """Each unbroken run of a line whose truth is known, and is not kept back."""
        read, found = self._aligned([page])
        for passage in found:
            run: list[Labelled] = []
            line = None
            for span, text in self._labels(passage):
                lines = {id(read[index][0]) for index in span}
                if run and (text is None or lines != {id(line)}):
                    assert line
                    yield line, run
                    run = []
                if text is not None and len(lines) == 1:
                    line = read[span[0]][0]
                    run.append(Labelled([read[index][1] for index in span], text))
            if run and line:
                yield line, run

    def _labels(self, passage: list[Stretch]) -> Iterator[tuple[range, str | None]]:
        """Without a text where the truth is not known."""
        spans: list[tuple[range, range | None]] = []
        for number, (read, typed, agrees) in enumerate(passage):
            is_short = max(len(read), len(typed)) <= _LONGEST_REPLACED
            is_inside = 0 < number < len(passage) - 1
            if agrees or (len(read) == len(typed) and (len(read) == 1 or (is_short and is_inside))):
                spans += [(range(a, a + 1), range(b, b + 1)) for a, b in zip(read, typed, strict=True)]
            elif is_short and is_inside:
                spans.append((read, typed))
            else:
                spans.append((read, None))
        kept = set(self.kept_back)
        for read, places in _with_neighbours(spans):
            text = self.truth.text[places.start : places.stop] if places else ""
            is_known = places is not None and not {places.start, places.stop - 1} & kept and UNKNOWN not in text
            yield read, text if is_known else None


def _with_neighbours(spans: list[tuple[range, range | None]]) -> Iterator[tuple[range, range | None]]:
    """What was not read has no box of its own, and joins the characters around it."""
    index = 0
    while index < len(spans):
        three = spans[index : index + 3]
        first, last = three[0][1], three[-1][1]
        if len(three) == 3 and three[1][1] and not three[1][0] and first and last:
            yield range(three[0][0].start, three[2][0].stop), range(first.start, last.stop)
            index += 3
        else:
            yield spans[index]
            index += 1


def _is_same(read: str, typed: str) -> bool:
    return read == typed or not is_han(typed)  # a mark's width is no error


def with_some_kept_back(lessons: list[Lesson]) -> list[Lesson]:
    """Every eighth of many scans. Of a few, an eighth of the text of each, from its middle."""
    if len(lessons) >= _MANY:
        every = max(_KEPT_PART, len(lessons) // _MOST_KEPT)
        return [
            replace(lesson, kept_back=range(len(lesson.truth.text))) if index % every == every // 2 else lesson
            for index, lesson in enumerate(lessons)
        ]
    sizes = (len(lesson.truth.text) for lesson in lessons)
    return [
        replace(lesson, kept_back=range(size // 2, size // 2 + size // _KEPT_PART))
        for lesson, size in zip(lessons, sizes, strict=True)
    ]
