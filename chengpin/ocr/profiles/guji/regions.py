"""Where a leaf's columns are, in a form that can be stored."""

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, pixels
from chengpin.ocr.profiles.guji.design import DESIGNS, Designs, Lane, find_design
from chengpin.ocr.profiles.guji.leaf_ink import INKS, Inks, LeafInk, red_marks
from chengpin.ocr.profiles.guji.ruling import Erasing, Ruling, with_pale_rules, without_ruling
from chengpin.ocr.profiles.guji.seals import SEALS, Seals, crumbled_seals, red_seals, without_crumbs
from chengpin.ocr.stages.contracts import Regions
from chengpin.records import Box, Leaf


class LeafFinding(Parameters):
    ink: Inks = INKS
    design: Designs = DESIGNS
    seals: Seals = SEALS


LEAF_FINDING = LeafFinding()


class LeafRegions(Regions):
    """What this adds is in the working pixels of `LeafInk`."""

    leaf: Leaf
    columns: tuple[Lane, ...]
    centre: Lane | None
    ruling: Ruling
    ink: Inks
    erasing: Erasing
    """With `ink` and `ruling`, all that a later stage needs to make the same masks again."""
    red_seals: tuple[Box, ...] = ()
    crumbled_seals: tuple[Box, ...] = ()
    seals: Seals = SEALS

    @property
    def pitch(self) -> float:
        return self.ruling.pitch

    def content(self, ink: LeafInk) -> Pixels:
        """The black ink that is left to read."""
        black = pixels(without_ruling(ink.marks, self.ruling, self.erasing) & (1 - ink.red))
        return without_crumbs(black, self.crumbled_seals, self.pitch, self.seals)

    def red_writing(self, ink: LeafInk) -> Pixels:
        red = ink.red.copy()
        for seal in self.red_seals:
            red[seal.slices] = 0
        return red


def find_columns(ink: LeafInk, p: LeafFinding = LEAF_FINDING) -> LeafRegions | None:
    design = find_design(ink.marks, p.design) if min(ink.page_size) >= p.design.smallest_frame else None
    if design is None or design.ruling is None:
        return None
    leaf = with_pale_rules(design.leaf, ink.grey, design.ruling, p.design.erasing)
    return LeafRegions(
        size=design.pitch / ink.factor,
        direction="vertical",
        leaf=leaf.model_copy(update={"red_marks": red_marks(design.content & ink.red, design.pitch, p.ink)}),
        columns=tuple(design.columns),
        centre=design.centre,
        ruling=design.ruling,
        ink=p.ink,
        erasing=p.design.erasing,
        red_seals=tuple(red_seals(ink.red, design.pitch, p.seals)),
        crumbled_seals=tuple(crumbled_seals(ink.grey, ink.marks.ink, leaf.frame, design.pitch, p.seals)),
        seals=p.seals,
    )
