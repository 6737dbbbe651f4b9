"""The prepare stage: from a scan to its straight pages."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.borders import TRIMMING, Trimming, inside_borders
from chengpin.imaging.ink import INKING, Inking, Pixels, dark_on_light, grey_pixels, ink_mask
from chengpin.imaging.skew import DESKEWING, Deskewing, straightening_angle
from chengpin.imaging.spreads import FOLD_FINDING, FoldFinding, fold_position
from chengpin.imaging.tone import BLANKNESS, TONING, Blankness, Toning, is_blank, tone_of
from chengpin.imaging.transform import cropped, is_bilevel, turned
from chengpin.intake.frame import Frame
from chengpin.ocr.engines.orientation import ORIENTING, Orienting, upright_turns
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.engines.typeset import TYPESETTING, Typesetting, is_sound, typeset_lines
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.contracts import BaseStage, Cut, Cuts, PageImage, Transcript
from chengpin.records import Box, Geometry, Tone


class Preparing(Parameters):
    spreads: bool = True
    """Whether a wide scan may be two pages."""
    most_dirt: float = 0.002
    """The share of ink up to which a page on which nothing is found is blank."""
    typeset: Typesetting = TYPESETTING
    orientation: Orienting = ORIENTING
    fold: FoldFinding = FOLD_FINDING
    skew: Deskewing = DESKEWING
    borders: Trimming = TRIMMING
    ink: Inking = INKING
    tone: Toning = TONING
    blank: Blankness = BLANKNESS


@dataclass(frozen=True)
class PreparePages(BaseStage):
    """A profile that parts its scans in another way overrides `parted`."""

    name = "prepare"
    version = 1
    parameters: Preparing = Preparing()

    def cut(self, frame: Frame, settings: PageSettings, networks: Engines) -> Cuts:
        p, grey = self.parameters, grey_pixels(frame.image)
        if frame.typeset and settings.pdf_text:
            lines = typeset_lines(frame.typeset, grey, p.typeset)
            if is_sound(networks, lines, grey, p.typeset):
                whole = Geometry.unchanged(frame.image.width, frame.image.height)
                return Cuts(pages=(Cut(geometry=whole, text=Transcript.given(lines, "pdf", frame.pictures)),))
        turns = upright_turns(networks, grey, p.orientation) if settings.upright else 0
        return self.parted(frame, grey, turns, settings)

    def parted(self, frame: Frame, grey: Pixels, turns: int, settings: PageSettings) -> Cuts:
        """`grey` is the scan's, which these quarter turns stand up."""
        p = self.parameters
        upright = turned(frame.image, turns)
        grey = np.ascontiguousarray(np.rot90(grey, -turns))
        parts = [Box(0, 0, upright.width, upright.height)]
        if settings.split_spreads and p.spreads and upright.width > upright.height:
            fold = fold_position(grey, straightening_angle(grey, p.skew), p.fold)
            if fold is not None:
                parts = [parts[0]._replace(right=fold), parts[0]._replace(left=fold)]
        geometries = []
        for part in parts:
            rotation = straightening_angle(grey[part.slices], p.skew) if settings.deskew else 0.0
            crop = Box(0, 0, part.width, part.height)
            if settings.trim_borders and not frame.typeset:
                crop = inside_borders(cropped(upright, part), rotation, p.borders)
            size = frame.image.width, frame.image.height
            geometries.append(Geometry(scan_size=size, quarter_turns=turns, part=part, rotation=rotation, crop=crop))
        return Cuts(pages=tuple(Cut(geometry=geometry) for geometry in geometries))

    def clean(self, frame: Frame, cut: Cut, settings: PageSettings) -> PageImage:
        p = self.parameters
        image = frame.image if cut.text else frame.page(cut.geometry)
        grey = grey_pixels(image) if cut.text else dark_on_light(grey_pixels(image), p.ink)
        ink = ink_mask(grey, p.ink)
        seen = cache(lambda: tone_of(image, p.tone))
        stated: Tone = "colour" if image.bands == 3 else "grey"
        tone = "bw" if is_bilevel(frame.image) else seen() if settings.detect_tone else stated
        if cut.text or not settings.detect_blank:
            return PageImage(image, grey, ink, tone)
        # A tint or a pale picture is no ink, so only plain paper can be blank.
        blank = is_blank(ink, p.blank) and seen() == "bw"
        nearly_blank = bool(np.count_nonzero(ink) / ink.size < p.most_dirt) and seen() == "bw"
        return PageImage(image, grey, ink, tone, blank, nearly_blank)
