"""A page as mixed raster content: sharp type in G4 over a reduced JPEG of everything else."""

from dataclasses import replace

import cv2
import numpy as np
import pyvips

from chengpin.formats.images import jpeg, tiff
from chengpin.formats.pdf_images import PdfImage, Stencil
from chengpin.imaging.layers import Ink, split_layers
from chengpin.records import Page


def layered_image(image: pyvips.Image, page: Page, factor: float, quality: int) -> PdfImage:
    """`factor` is the background's share of the resolution."""
    background, inks = split_layers(image.numpy(), page, factor)
    behind = pyvips.Image.new_from_array(background, interpretation="srgb" if image.bands == 3 else "b-w")
    return replace(PdfImage.from_jpeg(jpeg(behind, None, quality)), stencils=tuple(map(_stencil, inks)))


def _stencil(ink: Ink) -> Stencil:
    left, top, width, height = cv2.boundingRect(ink.mask)
    marks = (1 - ink.mask[top : top + height, left : left + width]) * np.uint8(255)
    coded = PdfImage.from_g4(tiff(pyvips.Image.new_from_array(marks, interpretation="b-w"), None, "g4"))
    return Stencil(coded.data, (left, top, width, height), ink.colour)
