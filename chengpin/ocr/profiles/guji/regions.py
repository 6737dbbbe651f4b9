"""Where a leaf's columns are, in a form that can be stored."""

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, pixels
from chengpin.ocr.profiles.guji.design import DESIGNS, Designs, Lane, find_design
from chengpin.ocr.profiles.guji.leaf_ink import INKS, Inks, LeafInk, red_marks
from chengpin.ocr.profiles.guji.ruling import Erasing, Ruling, without_ruling
from chengpin.ocr.stages.contracts import Regions
from chengpin.records import Leaf


class LeafFinding(Parameters):
    ink: Inks = INKS
    design: Designs = DESIGNS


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

    @property
    def pitch(self) -> float:
        return self.ruling.pitch

    def content(self, ink: LeafInk) -> Pixels:
        """The black ink that is left to read."""
        return pixels(without_ruling(ink.marks, self.ruling, self.erasing) & (1 - ink.red))


def find_columns(ink: LeafInk, p: LeafFinding = LEAF_FINDING) -> LeafRegions | None:
    design = find_design(ink.marks, p.design)
    if design is None or design.ruling is None:
        return None
    return LeafRegions(
        size=design.pitch / ink.factor,
        direction="vertical",
        leaf=design.leaf.model_copy(update={"red_marks": red_marks(design.content & ink.red, design.pitch, p.ink)}),
        columns=tuple(design.columns),
        centre=design.centre,
        ruling=design.ruling,
        ink=p.ink,
        erasing=p.design.erasing,
    )
