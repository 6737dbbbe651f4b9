"""The guji profile's steps from an upright scan to its leaves."""

import pyvips

from chengpin.core.parameters import Parameters
from chengpin.imaging.borders import inside_borders
from chengpin.imaging.ink import Pixels, grey_pixels
from chengpin.imaging.transform import cropped, turned
from chengpin.ocr.profiles.guji.sheets import SHEETS, Sheets, column_skew, leaf_parts
from chengpin.ocr.settings import PageSettings
from chengpin.records import Box, Geometry


class Leaves(Parameters):
    """Cutting leaves from a scan."""

    border_depth: float = 0.012
    """A black border is deeper than this share of the long side."""
    black: int = 90
    """Grey levels below this are black."""
    border_black: float = 0.6
    """More than this share of a border is black."""
    sheets: Sheets = SHEETS


LEAVES = Leaves()


def leaf_geometries(scan: pyvips.Image, turns: int, settings: PageSettings, p: Leaves = LEAVES) -> list[Geometry]:
    """In reading order: the upper leaf of a reprint first, and the right side of an opening."""
    upright = turned(scan, turns)
    grey = grey_pixels(upright)
    parts = leaf_parts(grey, p.sheets) if settings.split_spreads else [Box(0, 0, upright.width, upright.height)]
    if settings.spread_order == "left-first":
        parts.sort(key=lambda part: part.left)
    geometries = []
    for part in parts:
        rotation = column_skew(grey[part.slices], p.sheets) if settings.deskew else 0.0
        crop = Box(0, 0, part.width, part.height)
        if settings.trim_borders:
            crop = _keeping_the_frame(inside_borders(cropped(upright, part), rotation), grey[part.slices], p)
        size = scan.width, scan.height
        geometries.append(Geometry(scan_size=size, quarter_turns=turns, part=part, rotation=rotation, crop=crop))
    return geometries


def _keeping_the_frame(crop: Box, grey: Pixels, p: Leaves) -> Box:
    """A heavy frame near the edge looks like a black border. A true border is deep, and black throughout."""
    height, width = grey.shape
    strips = grey[:, : crop.left], grey[: crop.top], grey[:, crop.right :], grey[crop.bottom :]
    black = [
        min(strip.shape) > p.border_depth * max(grey.shape) and (strip < p.black).mean() > p.border_black
        for strip in strips
    ]
    return Box(*(edge if cut else limit for edge, limit, cut in zip(crop, (0, 0, width, height), black, strict=True)))
