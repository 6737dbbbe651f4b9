"""What a browser asks of a book's tables, emphasis and formulas."""

from typing import Literal

from pydantic import BaseModel, Field

from chengpin.core.messages import Catalogue
from chengpin.core.text import is_han
from chengpin.formats.mathml import as_latex, mathml_of
from chengpin.ocr.layout.tables import turns_of
from chengpin.proofreading.edits import Edit, Emphasise, SetFormula, SetGrid
from chengpin.proofreading.emphasis import emphasis_in
from chengpin.proofreading.tables import Change, changed_grid, offered_grid
from chengpin.records import Box, Char, Emphasis, Formula
from chengpin_app.desk.actions import Context, Words, nth
from chengpin_app.desk.guard import Refusal

message = Catalogue(__name__)

_BOOKS = "book", "export", "moc"
_EXCLUSIVE = ({"raised", "lowered"}, {"name", "title"})


def _chosen(on: Context, places: list[tuple[int, int]]) -> list[tuple[Char, tuple[Emphasis, ...]]]:
    on.only_on(*_BOOKS)
    lines = {number: nth(on.page.every_line(), number) for number, _ in places}
    emphasis = {number: emphasis_in(line) for number, line in lines.items()}
    return [(nth(lines[number].chars, at), emphasis[number][at]) for number, at in sorted(set(places))]


class EmphasiseChars(BaseModel):
    """If they all have this emphasis, they lose it. With none, they become plain."""

    kind: Literal["emphasis"]
    chars: list[tuple[int, int]] = Field(min_length=1)
    emphasis: Emphasis | None = None

    def edits(self, on: Context) -> list[Edit]:
        chosen, new = _chosen(on, self.chars), self.emphasis
        added = (new,) if new and not all(new in own for _, own in chosen) else ()
        ousted = next((pair for pair in _EXCLUSIVE if new in pair), {new})
        return [
            Emphasise(box=char.box, text=char.text, emphasis=(*(e for e in own if new and e not in ousted), *added))
            for char, own in chosen
        ]


class GiveReadings(BaseModel):
    """A syllable for each Chinese character, with spaces between. With none, they have no readings."""

    kind: Literal["ruby"]
    chars: list[tuple[int, int]] = Field(min_length=1)
    readings: Words

    def edits(self, on: Context) -> list[Edit]:
        chars = [char for char, _ in _chosen(on, self.chars) if is_han(char.text)]
        readings = self.readings.split() or [""] * len(chars)
        if not chars or len(readings) != len(chars):
            raise Refusal.of(400, message("desk.readings", chars=len(chars), readings=len(readings)))
        return [Emphasise(box=char.box, text=char.text, ruby=own) for char, own in zip(chars, readings, strict=True)]


class StateFormula(BaseModel):
    kind: Literal["formula"]
    box: Box
    latex: Words = ""
    is_text: bool = False

    def edits(self, on: Context) -> list[Edit]:
        on.only_on(*_BOOKS)
        box, latex = on.box(self.box), as_latex(self.latex)
        if latex:
            mathml_of(latex, displayed=False)  # refuses what could not be delivered
        is_printed = any(box.holds(char.box) for line in on.page.lines() for char in line.chars)
        if not is_printed and not any(block.kind != "text" and box.overlap(block.box) for block in on.page.blocks):
            raise Refusal.of(400, message("desk.no-formula"))
        return [SetFormula(box=box, formula=Formula(box=box, latex=latex, is_text=self.is_text))]


class ChangeGrid(BaseModel):
    kind: Literal["grid"]
    change: Change
    box: Box

    def edits(self, on: Context) -> list[Edit]:
        on.only_on(*_BOOKS)
        box = on.box(self.box)
        table = next((block for block in on.page.blocks if block.kind == "table" and block.box.overlap(box)), None)
        if table is None:
            raise Refusal.of(400, message("desk.no-table"))
        cells = changed_grid(offered_grid(on.page, table), turns_of(table), self.change, box)
        return [SetGrid(box=table.box, cells=cells, as_image=self.change == "image")]
