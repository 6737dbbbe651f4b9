"""Choosing the pages from which a title's design is learned."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from chengpin.delivery.workspace import Workspace
from chengpin.documents.articles.learning import FEWEST_ISSUES, PaperDesign, Sample, learned, merged
from chengpin.lines.newspaper.names import Printed
from chengpin.lines.newspaper.sheets import halves, part_of
from chengpin.ocr.library import PageRef

Sheets = Sequence[tuple[PageRef, Printed]]

_ISSUES_A_YEAR = 8
"""Papers are redesigned, so each year is looked at by itself."""


def design_of(workspace: Workspace, name: str, columns: Sequence[str], issues: Mapping[str, Sheets]) -> PaperDesign:
    """`issues` are by their day."""

    def samples(days: Sequence[str], only_corrected: bool = False) -> Iterator[Sample]:
        for day, (ref, printed) in [(own, sheet) for own in days for sheet in issues[own]]:
            if only_corrected and not ref.last_correction:
                continue
            sheet = workspace.library.page(ref)
            if len(printed.pages) == 1 or printed.joined:
                yield Sample(day, str(min(printed.pages)), sheet)
            else:
                yield from (Sample(day, str(own), part_of(sheet, side)) for own, side in halves(sheet, printed).items())

    designs = [learned(name, columns, [], samples(sorted(issues), only_corrected=True))]
    for _, year in groupby(sorted(issues), key=lambda day: day[:4]):
        if len(days := list(year)) >= FEWEST_ISSUES:
            designs.append(learned(name, [], samples(days[:: -(-len(days) // _ISSUES_A_YEAR)])))
    return merged(designs)
