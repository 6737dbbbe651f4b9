"""Learning a paper's design from its issues, and from what an indexer has marked on any of them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pydantic import BaseModel
from rapidfuzz import fuzz

from chengpin.core.text import fold
from chengpin.documents.articles import layout_of
from chengpin.documents.articles.design import Design
from chengpin.records import Box, Line, Page

FEWEST_ISSUES = 3
"""What stands in fewer may be chance."""
_SCALE = 1000
"""Places are in thousandths of the page, since scans differ in size."""
_DRIFT = 25
_ALIKE = 75
_CHANGING = re.compile(r"[\d\W_〇一二三四五六七八九十廿卅]")
_LONGEST_NAME = 16


class Sample(NamedTuple):
    day: str
    number: str
    """The page's, in its issue."""
    page: Page


class Standing(BaseModel, frozen=True):
    """A line that is printed in the same place in every issue."""

    wording: str
    place: Box


class PaperDesign(BaseModel, frozen=True):
    name: str = ""
    """The paper's, by which its masthead is known in a single issue."""
    standing: list[Standing] = []
    strips: list[tuple[str, Box]] = []
    """By page number: places that hold no article whatever is printed there, as a 中缝."""
    columns: list[str] = []

    def fitted(self, page: Page, number: str) -> Design:
        places = [line.box for line in page.lines() if self._is_masthead(line, page) or self._is_standing(line, page)]
        sides = page.width, page.height
        for strip in (strip for own, strip in self.strips if own == number):
            places.append(Box(*(edge * sides[index % 2] // _SCALE for index, edge in enumerate(strip))))
        return Design(furniture=places, columns=self.columns)

    def _is_standing(self, line: Line, page: Page) -> bool:
        own = _standing(line, page) if self.standing else None
        return own is not None and any(_is_same(own, known) for known in self.standing)

    def _is_masthead(self, line: Line, page: Page) -> bool:
        is_like = len(line.chars) == len(self.name) > 1 and fuzz.ratio(fold(line.text), fold(self.name)) >= _ALIKE
        return is_like and line.box.top < page.height / 4 and line.size > page.width / 50


@dataclass(frozen=True)
class _Sighting:
    day: str
    line: Standing
    text: str
    is_heading: bool
    story: str
    """How the text of its article starts."""


def learned(name: str, columns: Sequence[str], samples: Iterable[Sample], marked: Iterable[Sample] = ()) -> PaperDesign:
    """`samples` are whole issues of about one time, and `marked` any pages on which an indexer has worked."""
    by_wording: dict[str, list[_Sighting]] = defaultdict(list)
    days = set()
    for sample in samples:
        days.add(sample.day)
        for sighting in _sightings(sample):
            by_wording[sighting.line.wording].append(sighting)
    standing: list[Standing] = []
    names = list(columns)
    for sightings in (own for wording, own in by_wording.items() if len(wording) > 1 and _issues(own) >= FEWEST_ISSUES):
        fixed = [own for own in _by_place(sightings) if _issues(own) >= max(FEWEST_ISSUES, len(days) / 2)]
        if furniture := [own[0].line for own in fixed if _is_furniture(own)]:
            standing += furniture
        elif _is_column(sightings):
            names.append(sightings[0].text.strip("【】〔〕"))
    strips = []
    for _, number, page in marked:
        for stated in page.articles:
            names += [stated.column] if stated.column else []
            if stated.dropped:
                lines = [line for line in page.lines() if any(box.holds(line.box) for box in stated.boxes)]
                standing += [own for line in lines if len((own := _standing(line, page)).wording) > 1]
                place = _place(Box.around(stated.boxes), page)
                strips += [(number, place)] * _is_strip(place)
    unique = list({fold(column): column for column in reversed(names)}.values())[::-1]
    return PaperDesign(name=name, standing=list(dict.fromkeys(standing)), strips=strips, columns=unique)


def merged(designs: Sequence[PaperDesign]) -> PaperDesign:
    """Of one paper at several times. A line is known by its words as well as its place, so they do not clash."""
    return PaperDesign(
        name=designs[0].name,
        standing=list(dict.fromkeys(line for design in designs for line in design.standing)),
        strips=list(dict.fromkeys(strip for design in designs for strip in design.strips)),
        columns=list(dict.fromkeys(column for design in designs for column in design.columns)),
    )


def _sightings(sample: Sample) -> Iterator[_Sighting]:
    page = sample.page
    layout = layout_of(page.model_copy(update={"articles": []}))
    for block in (*layout.head, *layout.adverts, *layout.rest):
        yield from (_Sighting(sample.day, _standing(line, page), line.text, False, "") for line in block.lines)
    for article in layout.articles:
        headings, story = set(map(id, [*article.headline, *article.column])), article.text[:40]
        for line in (line for block in article.blocks for line in block.lines):
            yield _Sighting(sample.day, _standing(line, page), line.text, id(line) in headings, story)


def _is_furniture(sightings: Sequence[_Sighting]) -> bool:
    """It is often taken for none of an article, or the whole article recurs with it, as a notice does."""
    stories = [own.story for own in sightings if own.story]
    repeats = sum(fuzz.ratio(story, stories[0]) >= _ALIKE for story in stories)
    return len(stories) <= 0.75 * len(sightings) or (repeats >= FEWEST_ISSUES and repeats > len(stories) / 2)


def _is_column(sightings: Sequence[_Sighting]) -> bool:
    """It heads another text each time."""
    heading = [own for own in sightings if own.is_heading]
    is_mostly = len(heading) > len(sightings) / 2 and len(sightings[0].text) <= _LONGEST_NAME
    return is_mostly and len({own.story for own in heading}) >= FEWEST_ISSUES and len({own.text for own in heading}) < 3


def _is_strip(place: Box) -> bool:
    """Tall and narrow, at the side of a page or in the fold of a sheet."""
    is_aside = min(place.left, _SCALE - place.right, abs(place.centre[0] - _SCALE / 2)) < 0.08 * _SCALE
    return place.height > 0.7 * _SCALE and place.width < 0.14 * _SCALE and is_aside


def _by_place(sightings: Sequence[_Sighting]) -> list[list[_Sighting]]:
    places: list[list[_Sighting]] = []
    for sighting in sightings:
        home = next((own for own in places if _is_same(own[0].line, sighting.line)), None)
        home.append(sighting) if home else places.append([sighting])
    return places


def _issues(sightings: Sequence[_Sighting]) -> int:
    return len({sighting.day for sighting in sightings})


def _place(box: Box, page: Page) -> Box:
    return Box(*(edge * _SCALE // (page.width, page.height)[index % 2] for index, edge in enumerate(box)))


def _standing(line: Line, page: Page) -> Standing:
    """Without the numbers, which change from day to day."""
    return Standing(wording=_CHANGING.sub("", fold(line.text)), place=_place(line.box, page))


def _is_same(one: Standing, other: Standing) -> bool:
    is_near = all(abs(edge - own) <= _DRIFT for edge, own in zip(one.place, other.place, strict=True))
    return is_near and fuzz.ratio(one.wording, other.wording) >= _ALIKE
