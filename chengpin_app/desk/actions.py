"""What a browser asks for, by line and character number on the page that it saw, and the edits that say it."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, Field, StringConstraints

from chengpin.core.messages import Catalogue
from chengpin.proofreading.edits import Edit, Reframe, Rescan, Restyle, Retype, SetRole, Style, Turn
from chengpin.proofreading.keying import as_ids, as_typed, line_edits, replacement
from chengpin.proofreading.layout import PLATE_ROLES
from chengpin.proofreading.overlay import stated_turns
from chengpin.proofreading.places import char_at
from chengpin.proofreading.queries import added_line, answer
from chengpin.records import Box, Bracket, Page, Role
from chengpin_app.desk.guard import Refusal
from chengpin_app.desk.job import OpenJob

message = Catalogue(__name__)

T = TypeVar("T")
Typed = Annotated[str, StringConstraints(max_length=1000), AfterValidator(as_typed)]
Words = Annotated[Typed, AfterValidator(str.strip)]
_LEAST_PAGE = 32


def _not_empty(text: str) -> str:
    if not text:
        raise ValueError("it is empty")
    return text


Needed = Annotated[Words, AfterValidator(_not_empty)]
Who = Annotated[Needed, Field(max_length=40)]
Token = Annotated[str, Field(max_length=64)]


@dataclass(frozen=True)
class Context:
    job: OpenJob
    index: int
    page: Page
    """As the browser saw it."""
    latest: Page

    def box(self, drawn: Box) -> Box:
        box = drawn.within(self.page.width, self.page.height)
        if box.width < 2 or box.height < 2:
            raise Refusal.of(400, message("desk.box-outside-page"))
        return box

    def only_on(self, *lines: str) -> None:
        if self.job.proofs.job.line not in lines:
            raise Refusal.of(400, message("desk.no-line-correction"))

    @property
    def whole(self) -> Box:
        return Box(0, 0, self.page.width, self.page.height)


def nth(things: Sequence[T], number: int) -> T:
    if not 0 <= number < len(things):
        raise Refusal.of(409, message("desk.no-target"))
    return things[number]


def _group() -> int:
    return uuid.uuid4().int % 10**9


class ReadChars(BaseModel):
    """Each of the characters is this text, which may be longer or empty. Without one, they are right as they are."""

    kind: Literal["chars"]
    chars: list[tuple[int, int]]
    text: Typed | None = None

    def edits(self, on: Context) -> list[Edit]:
        edits: list[Edit] = []
        for number, seen_at in sorted(set(self.chars)):
            seen = nth(on.page.every_line(), number)
            char = nth(seen.chars, seen_at)
            if self.text is None or len(self.text) == 1:
                edits.append(Retype(box=char.box, was=char.text, now=self.text or char.text))
                continue
            # Earlier answers in the queue may have given it other neighbours.
            found = char_at(on.latest, char.box, char.text)
            line, at = found if found and found[0].chars[found[1]].box == char.box else (seen, seen_at)
            # The character that stays keeps its box, and counts as checked.
            kept = self.text.find(char.text)
            if kept < 0:
                edits.append(replacement(on.page, line, at, at + 1, self.text))
                continue
            edits.append(Retype(box=char.box, was=char.text, now=char.text))
            added = (at, self.text[:kept]), (at + 1, self.text[kept + 1 :])
            edits += [replacement(on.page, line, place, place, text) for place, text in added if text]
        return edits


class ReadLine(BaseModel):
    kind: Literal["line"]
    line: int
    text: Words

    def edits(self, on: Context) -> list[Edit]:
        return [*line_edits(on.page, nth(on.page.every_line(), self.line), self.text)]


class Replace(BaseModel):
    """`was` begins at each of the characters, and may run on into the next line."""

    kind: Literal["replace"]
    chars: list[tuple[int, int]]
    was: Typed = Field(min_length=1)
    text: Typed

    def edits(self, on: Context) -> list[Edit]:
        lines = on.page.every_line()
        places = [(number, at) for number, line in enumerate(lines) for at in range(len(line.chars))]
        texts = [[char.text for char in line.chars] for line in lines]
        for number, at in set(self.chars):
            nth(nth(lines, number).chars, at)
            run = places[places.index((number, at)) :][: len(self.was)]
            if "".join(texts[line][char] for line, char in run) != self.was:
                raise Refusal.of(409, message("desk.no-target"))
            for offset, (line, char) in enumerate(run):
                texts[line][char] = self.text[offset : offset + 1 if offset + 1 < len(run) else None]
        reworded = [(line, "".join(text)) for line, text in zip(lines, texts, strict=True)]
        return [edit for line, text in reworded if text != line.text for edit in line_edits(on.page, line, text)]


class NewLine(BaseModel):
    kind: Literal["new-line"]
    box: Box
    text: Words

    def edits(self, on: Context) -> list[Edit]:
        return [added_line(on.page, on.box(self.box), self.text)]


class AnswerQuery(BaseModel):
    """What is printed at a place where nothing was read. With no text, the ink there is no print."""

    kind: Literal["query"]
    box: Box
    text: Words

    def edits(self, on: Context) -> list[Edit]:
        # Earlier answers in the queue may have given it other neighbours.
        return [answer(on.latest, on.box(self.box), self.text)]


class StyleChars(BaseModel):
    kind: Literal["style"]
    chars: list[tuple[int, int]] = Field(min_length=1)
    style: Style

    def edits(self, on: Context) -> list[Edit]:
        on.only_on("guji")
        style, chars = self.style, sorted(set(self.chars))
        if style.place:
            style, chars = style.model_copy(update={"place": on.box(style.place)}), chars[:1]
        if style.ids:
            style = style.model_copy(update={"ids": as_ids(style.ids)})
        first, last, group = chars[0][0], chars[-1][0], _group()
        edits: list[Edit] = []
        for number, at in chars:
            own = style
            if isinstance(style.bracket, Bracket):
                # A pair that runs over lines is an opening on the first and a closing on the last.
                parts = {first: "opening", last: "closing"} if first != last else {first: style.bracket.part}
                bracket = style.bracket.model_copy(update={"part": parts.get(number), "group": group})
                own = style.model_copy(update={"bracket": bracket if number in parts else "none"})
            char = nth(nth(on.page.every_line(), number).chars, at)
            edits.append(Restyle(box=char.box, text=char.text, style=own))
        return edits


class MarkRole(BaseModel):
    kind: Literal["role"]
    box: Box
    role: Role

    def edits(self, on: Context) -> list[Edit]:
        if self.role.name != "picture":
            on.only_on("book", "export", "moc")
        box = on.box(self.box)
        text = "" if self.role.name in PLATE_ROLES else "".join(x.text for x in on.page.lines() if box.holds(x.box))
        return [SetRole(box=box, role=self.role.model_copy(update={"group": _group()}), text=text[:20])]


class Frame(BaseModel):
    kind: Literal["frame"]
    rotation: float = Field(ge=-45, le=45)
    crop: Box

    def edits(self, on: Context) -> list[Edit]:
        part = on.page.geometry.part
        crop = self.crop.within(part.width, part.height)
        if min(crop.width, crop.height) < _LEAST_PAGE:
            raise Refusal.of(400, message("desk.crop-too-small"))
        geometry = on.page.geometry.model_copy(update={"rotation": round(self.rotation, 2), "crop": crop})
        return [Reframe(box=on.whole, geometry=geometry)] if geometry != on.page.geometry else []


class TurnScan(BaseModel):
    kind: Literal["turn"]
    by: int = Field(ge=1, le=3)

    def edits(self, on: Context) -> list[Edit]:
        stated = stated_turns(on.job.log(on.index))
        turns = on.page.geometry.quarter_turns if stated is None else stated
        return [Turn(box=on.whole, quarter_turns=(turns + self.by) % 4)]


class AskRescan(BaseModel):
    kind: Literal["rescan"]
    reason: Needed

    def edits(self, on: Context) -> list[Edit]:
        return [Rescan(box=on.whole, reason=self.reason)]
