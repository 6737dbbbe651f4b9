"""Laying a scan's corrections over what the machine read."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from chengpin.proofreading import emphasis, layout, leaves, tables, text
from chengpin.proofreading.arranging import Arrangement
from chengpin.proofreading.edits import (
    AddLine,
    Correction,
    Drop,
    Edit,
    Emphasise,
    Lacking,
    Move,
    Reframe,
    Rescan,
    Restyle,
    Retype,
    SetArticle,
    SetFormula,
    SetGrid,
    SetRole,
    Splice,
    Turn,
)
from chengpin.proofreading.log import in_force
from chengpin.proofreading.places import carried, side_of, with_boxes
from chengpin.records import Page


@dataclass
class Corrected:
    """A page, and what became of the corrections that concern it."""

    page: Page
    unfit: list[Correction] = field(default_factory=list)
    """Those with an edit that finds no place on this reading. They stay in the log until a person undoes them."""
    rescan: str = ""
    """Why a person wants a new scan."""
    arrangement: Arrangement = field(default_factory=Arrangement)


def corrected(pages: Sequence[Page], log: Sequence[Correction]) -> list[Corrected]:
    """`pages` are those of one record, and are not changed."""
    return further([Corrected(page) for page in pages], in_force(log))


def further(before: Sequence[Corrected], corrections: Sequence[Correction]) -> list[Corrected]:
    """A copy with these corrections too, none of which is an undoing."""
    if not corrections:
        return list(before)
    sides = [
        Corrected(
            Page.model_validate_json(side.page.model_dump_json()), list(side.unfit), side.rescan, side.arrangement
        )
        for side in before
    ]
    for correction in corrections:
        source = correction.geometry
        if correction.stranded:
            sides[side_of(correction.edits[0].box, source, [side.page for side in sides])].unfit.append(correction)
            continue
        for edit in correction.edits:
            side = sides[side_of(edit.box, source, [side.page for side in sides])]
            target = side.page.geometry
            if isinstance(edit, Rescan):
                side.rescan = edit.reason
                continue
            if isinstance(edit, Drop | Move | Lacking):
                side.arrangement = side.arrangement.with_edit(edit)
                continue
            own = edit if source == target else with_boxes(edit, partial(carried, source=source, target=target))
            upright = source.quarter_turns == target.quarter_turns
            if not (isinstance(edit, Turn) or (upright and _apply(side.page, own))) and correction not in side.unfit:
                side.unfit.append(correction)
    return sides


def _apply(page: Page, edit: Edit) -> bool:
    """A table's cells are worded anew if the edit changes the characters in them."""
    before = {id(block): tables.wording(block) for block in page.blocks}
    fitted = _lay(page, edit)
    if fitted and isinstance(edit, Splice | AddLine):  # a person has said what is printed there
        page.queries = [query for query in page.queries if not edit.box.holds(query.box)]
    for block in page.blocks if isinstance(edit, Retype | Splice | AddLine) else []:
        if block.grid:
            tables.reword(block, before[id(block)])
    return fitted


def _lay(page: Page, edit: Edit) -> bool:
    match edit:
        case Retype():
            return text.retype(page, edit)
        case Splice():
            return text.splice(page, edit)
        case AddLine():
            return text.add_line(page, edit)
        case Restyle():
            return leaves.restyle(page, edit)
        case Emphasise():
            return emphasis.emphasise(page, edit)
        case SetFormula():
            return emphasis.set_formula(page, edit)
        case SetGrid():
            return tables.set_grid(page, edit)
        case SetRole():
            return layout.set_role(page, edit)
        case SetArticle():
            return layout.set_article(page, edit)
        case Reframe():
            return layout.reframe(page, edit)
    return True


def stated_turns(log: Sequence[Correction]) -> int | None:
    """The quarter turns that a person gave the scan, under which it is to be read."""
    edits = (edit for correction in in_force(log) if not correction.stranded for edit in correction.edits)
    turns = [edit.quarter_turns for edit in edits if isinstance(edit, Turn)]
    return turns[-1] if turns else None
