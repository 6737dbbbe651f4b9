"""Laying a person's word on emphasis, readings and formulas over a page."""

from chengpin.documents.book.formulas import shifted
from chengpin.documents.book.parameters import DEFAULTS
from chengpin.proofreading.edits import Emphasise, SetFormula
from chengpin.proofreading.places import char_at
from chengpin.records import Emphasis, Line, Page


def emphasis_in(line: Line) -> list[tuple[Emphasis, ...]]:
    """Each character's, as it is delivered: whether it is raised or lowered follows from its box."""
    shifts = shifted(line, DEFAULTS)
    return [
        (*char.emphasis, *([shifts[at]] if at in shifts and not char.restyled else []))
        for at, char in enumerate(line.chars)
    ]


def emphasise(page: Page, edit: Emphasise) -> bool:
    if not (found := char_at(page, edit.box, edit.text)):
        return False
    char = found[0].chars[found[1]]
    if edit.emphasis is not None:
        char.emphasis, char.restyled = edit.emphasis, True
    if edit.ruby is not None:
        char.ruby = edit.ruby
    return True


def set_formula(page: Page, edit: SetFormula) -> bool:
    page.formulas = [*page.formulas, edit.formula]
    if not edit.formula.is_text:  # its image or its LaTeX shows what was not read
        page.unread = [lost for lost in page.unread if not edit.box.holds(lost)]
        page.queries = [query for query in page.queries if not edit.box.holds(query.box)]
    return True
