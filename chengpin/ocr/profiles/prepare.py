"""The prepare stage: from a scan to its straight pages."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.borders import TRIMMING, Trimming, inside_borders
from chengpin.imaging.ink import INKING, Inking, Pixels, dark_on_light, grey_pixels, ink_mask, pixels_of
from chengpin.imaging.pale import cleaned, pale_strokes
from chengpin.imaging.skew import DESKEWING, Deskewing, straightening_angle
from chengpin.imaging.spreads import FOLD_FINDING, FoldFinding, fold_position
from chengpin.imaging.stamps import STAMPS, Stamps, without_stamps
from chengpin.imaging.tone import BLANKNESS, TONING, Blankness, Toning, is_blank, tone_of
from chengpin.imaging.transform import cropped, is_bilevel, turned
from chengpin.intake.frame import Frame
from chengpin.ocr.engines.orientation import ORIENTING, Orienting, upright_turns
from chengpin.ocr.engines.pale_layers import PALE_LAYERS, PaleLayers, pale_layer
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.engines.typeset import TYPESETTING, Typesetting, checked_lines, typeset_lines
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.contracts import BaseStage, Cut, Cuts, PageImage, Transcript
from chengpin.records import Box, Geometry, Mark, Tone


class Preparing(Parameters):
    spreads: bool = True
    """Whether a wide scan may be two pages."""
    most_dirt: float = 0.002
    """The share of ink up to which a page on which nothing is found is blank."""
    cleaning: bool = True
    """Whether the copy that is read has its faint print deepened, and loses stamps, watermarks and show-through."""
    pale: PaleLayers = PALE_LAYERS
    stamps: Stamps = STAMPS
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
        typeset = typeset_lines(frame.typeset, grey, p.typeset) if settings.pdf_text else []
        if lines := checked_lines(networks, typeset, grey, p.typeset):
            whole = Geometry.unchanged(frame.image.width, frame.image.height)
            return Cuts(pages=(Cut(geometry=whole, text=Transcript.given(lines, "pdf", frame.pictures)),))
        turns = upright_turns(networks, grey, p.orientation) if settings.upright else 0
        cuts = self.parted(frame, grey, turns, settings)
        if not p.cleaning or is_bilevel(frame.image):
            return cuts
        pale = pale_layer(networks, dark_on_light(np.ascontiguousarray(np.rot90(grey, -turns)), p.ink), p.pale)
        return cuts.model_copy(update={"pages": tuple(cut.model_copy(update={"pale": pale}) for cut in cuts.pages)})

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
        scanned = grey_pixels(image)
        grey = uncleaned = scanned if cut.text else dark_on_light(scanned, p.ink)
        seen = cache(lambda: tone_of(image, p.tone))
        stated: Tone = "colour" if image.bands == 3 else "grey"
        tone = "bw" if is_bilevel(frame.image) else seen() if settings.detect_tone else stated
        marks = []
        if p.cleaning and not cut.text and grey is scanned and image.bands == 3 and seen() == "colour":
            grey, stamps = without_stamps(pixels_of(image), grey, p.stamps)
            marks += [Mark(kind="stamp", box=box) for box in stamps]
        if cut.pale:
            if cut.pale.kind != "print" and (strokes := pale_strokes(grey, p.pale.ink)):
                marks.append(Mark(kind=cut.pale.kind, box=strokes.box))
            grey = cleaned(grey, cut.pale, p.pale.ink)
        ink = ink_mask(grey, p.ink)
        page = PageImage(image, grey, ink, tone, uncleaned=None if grey is uncleaned else uncleaned, marks=tuple(marks))
        if cut.text or not settings.detect_blank:
            return page
        # A tint or a pale picture is no ink, so only plain paper can be blank.
        blank = is_blank(ink, p.blank) and seen() == "bw"
        nearly_blank = bool(np.count_nonzero(ink) / ink.size < p.most_dirt) and seen() == "bw"
        return replace(page, blank=blank, nearly_blank=nearly_blank)
