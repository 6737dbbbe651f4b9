"""Making a page from its scan. The geometry in a page record always gives the same pixels."""

import cv2
import numpy as np
import pyvips

from chengpin.imaging.ink import Pixels, grey_pixels, ink_mask, pixels_of, scaled
from chengpin.records import Box, Geometry

_OPENCV_LIMIT = 32_767


def turned(image: pyvips.Image, quarter_turns: int) -> pyvips.Image:
    return image.rot(f"d{90 * quarter_turns}") if quarter_turns else image


def cropped(image: pyvips.Image, box: Box) -> pyvips.Image:
    is_all = box == (0, 0, image.width, image.height)  # a crop of an image in memory would be copied anew
    return image if is_all else image.crop(box.left, box.top, box.width, box.height)


def page_image(scan: pyvips.Image, geometry: Geometry) -> pyvips.Image:
    image = cropped(turned(scan, geometry.quarter_turns), geometry.part)
    if geometry.rotation:
        image = _rotated(image, geometry.rotation)
    return cropped(image, geometry.crop).copy_memory()


def page_grey(scan: Pixels, geometry: Geometry) -> Pixels:
    """The page from the scan's grey, at a third of the cost of its colours."""
    return grey_pixels(page_image(pyvips.Image.new_from_array(scan, interpretation="b-w"), geometry))


def thumbnail(scan: pyvips.Image, geometry: Geometry, long_side: int = 240) -> pyvips.Image:
    """The page in small, without the cost of making it at full size."""
    part = cropped(turned(scan, geometry.quarter_turns), geometry.part)
    factor = min(long_side / max(geometry.crop.width, geometry.crop.height), 1.0)
    small = pyvips.Image.new_from_array(scaled(part.numpy(), factor), interpretation=part.interpretation)
    small = _rotated(small, geometry.rotation) if geometry.rotation else small
    crop = Box(*(int(edge * factor) for edge in geometry.crop)).within(small.width, small.height)
    return cropped(small, crop) if crop.area else small


def _rotated(image: pyvips.Image, degrees: float) -> pyvips.Image:
    x, y = (image.width - 1) / 2, (image.height - 1) / 2
    if max(image.width, image.height) < _OPENCV_LIMIT:  # it takes half the time
        straight = cv2.warpAffine(
            image.numpy(),
            cv2.getRotationMatrix2D((x, y), -degrees, 1),
            (image.width, image.height),
            flags=cv2.INTER_CUBIC,
            borderValue=paper_colour(image),
        )
        return pyvips.Image.new_from_array(straight, interpretation="srgb" if image.bands == 3 else "b-w")
    sin, cos = float(np.sin(np.radians(degrees))), float(np.cos(np.radians(degrees)))
    return image.affine(
        [cos, -sin, sin, cos],
        interpolate=pyvips.Interpolate.new("bicubic"),
        idx=-x,
        idy=-y,
        odx=x,
        ody=y,
        oarea=[0, 0, image.width, image.height],
        background=paper_colour(image),
    )


def paper_colour(image: pyvips.Image) -> list[float]:
    """The middle of the lighter half of the page."""
    step = max(min(image.width, image.height) // 200, 1)
    samples = image.subsample(step, step).numpy().reshape(-1, image.bands)
    lightness = samples.sum(axis=1)
    return [float(level) for level in np.median(samples[lightness >= np.percentile(lightness, 60)], axis=0)]


def as_rgb(image: pyvips.Image) -> pyvips.Image:
    return image if image.bands == 3 else image.bandjoin([image, image]).copy(interpretation="srgb")


def is_bilevel(image: pyvips.Image) -> bool:
    if image.bands > 1:
        return False
    # Greys nearly always show in the middle row, which spares a look at the rest.
    parts = image.crop(0, image.height // 2, image.width, 1), image
    return not any(cv2.inRange(pixels_of(part), np.array(1), np.array(254)).any() for part in parts)


def binarised(image: pyvips.Image) -> pyvips.Image:
    """Black ink on white, even where the paper is tinted or shaded."""
    if is_bilevel(image):
        return image
    return pyvips.Image.new_from_array((1 - ink_mask(grey_pixels(image))) * np.uint8(255), interpretation="b-w")
