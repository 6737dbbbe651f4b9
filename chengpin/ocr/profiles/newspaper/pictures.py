"""The pictures of a newspaper page."""

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, flattened
from chengpin.ocr.layout.figures import find_figures
from chengpin.records import Block, Box, Line


class PictureFinding(Parameters):
    paper_grey: int = 225
    """After flattening, this grey and lighter is paper."""
    least_chars_along_page: float = 40
    """Type is taken to be small enough for this many characters along the page."""
    darkness: float = 0.92
    """A picture is darker than this share of the paper's grey,"""
    paper_percentile: float = 70
    """which is this percentile of the page's."""
    dark_edge_share: float = 0.97
    """It is followed outwards while at least this share of its edge is so dark,"""
    steps_per_size: float = 8
    """in this many steps to a character."""


PICTURES = PictureFinding()


def find_pictures(
    grey: Pixels, rest: Pixels, lines: list[Line], size: float, p: PictureFinding = PICTURES
) -> list[Block]:
    """`rest` is the ink outside the lines and rules."""
    # Dense type, and browned paper on white film, would pass for tints.
    plain = flattened(grey)
    plain[plain >= p.paper_grey] = 255
    for line in lines:
        plain[line.box.slices] = 255
    found = find_figures(plain, rest, lines, min(size, max(rest.shape) / p.least_chars_along_page), [], tables=False)
    return [Block(kind="picture", box=_whole(grey, picture.box, size, p)) for picture in found]


def _whole(grey: Pixels, box: Box, size: float, p: PictureFinding) -> Box:
    """An even sky is flattened to paper, so a picture is followed outwards until its edge meets real paper."""
    darker = p.darkness * np.percentile(grey[::8, ::8], p.paper_percentile)
    step, (height, width) = max(round(size / p.steps_per_size), 1), grey.shape
    for side, outwards in (("top", -step), ("bottom", step), ("left", -step), ("right", step)):
        while (wider := box._replace(**{side: getattr(box, side) + outwards})) == wider.within(width, height):
            window = grey[wider.slices]
            edge = {"top": window[0], "bottom": window[-1], "left": window[:, 0], "right": window[:, -1]}[side]
            if np.mean(edge < darker) < p.dark_edge_share:
                break
            box = wider
    return box
