"""The steps from one decoded image to its pages, in order."""

import numpy as np
import pyvips

from chengpin.core.workers import cpu_slot
from chengpin.imaging.borders import inside_borders
from chengpin.imaging.ink import Pixels, dark_on_light, grey_pixels, ink_mask
from chengpin.imaging.skew import straightening_angle
from chengpin.imaging.spreads import fold_position
from chengpin.imaging.tone import is_blank, tone_of
from chengpin.imaging.transform import cropped, is_bilevel, turned
from chengpin.intake.frame import Frame
from chengpin.ocr.engines.models import Networks, borrowed_networks
from chengpin.ocr.engines.orientation import upright_turns
from chengpin.ocr.engines.script import script_of
from chengpin.ocr.engines.typeset import is_sound, typeset_lines
from chengpin.ocr.layout.blocks import body_size, direction_of
from chengpin.ocr.profiles.book.page_reader import PageReader, PageText
from chengpin.ocr.profiles.guji.leaves import leaf_geometries, with_leaf
from chengpin.ocr.profiles.newspaper.page import NewsprintReader
from chengpin.ocr.settings import PageSettings
from chengpin.records import Box, Geometry, Page, Tone

ENGINE_VERSION = 3
"""Raise it whenever a change would read some page differently: stored records are then read anew."""


def read_frame(frame: Frame, settings: PageSettings) -> list[Page]:
    """One page, or the two of a spread in reading order."""
    with cpu_slot(), borrowed_networks(settings.models) as networks:
        if frame.typeset and settings.pdf_text and (page := _typeset_page(networks, frame, settings)):
            return [page]
        geometries = _geometries(networks, frame, settings)
        pages = [_scanned_page(networks, frame, geometry, settings) for geometry in geometries]
    if settings.profile == "guji":
        return pages
    columns = direction_of(line for page in pages for line in page.lines()) == "vertical"
    right_first = columns if settings.spread_order == "auto" else settings.spread_order == "right-first"
    return pages[::-1] if right_first else pages


def _geometries(networks: Networks, frame: Frame, settings: PageSettings) -> list[Geometry]:
    grey = grey_pixels(frame.image)
    turns = upright_turns(networks, grey) if settings.upright else 0
    if settings.profile == "guji":
        return leaf_geometries(frame.image, turns, settings)
    upright = turned(frame.image, turns)
    grey = np.ascontiguousarray(np.rot90(grey, -turns))
    parts = [Box(0, 0, upright.width, upright.height)]
    if settings.split_spreads and settings.profile == "book" and upright.width > upright.height:
        fold = fold_position(grey, straightening_angle(grey))
        if fold is not None:
            parts = [parts[0]._replace(right=fold), parts[0]._replace(left=fold)]
    geometries = []
    for part in parts:
        rotation = straightening_angle(grey[part.slices]) if settings.deskew else 0.0
        crop = Box(0, 0, part.width, part.height)
        if settings.trim_borders and not frame.typeset:
            crop = inside_borders(cropped(upright, part), rotation)
        size = frame.image.width, frame.image.height
        geometries.append(Geometry(scan_size=size, quarter_turns=turns, part=part, rotation=rotation, crop=crop))
    return geometries


def _scanned_page(networks: Networks, frame: Frame, geometry: Geometry, settings: PageSettings) -> Page:
    image = frame.page(geometry)
    grey = dark_on_light(grey_pixels(image))
    ink = ink_mask(grey)
    page = Page(geometry=geometry, dpi=frame.dpi, tone=_tone(frame, image, settings))
    # A tint or a pale picture is no ink, so only plain paper can be blank.
    if settings.detect_blank and is_blank(ink) and tone_of(image) == "bw":
        return page.model_copy(update={"blank": True})
    if settings.profile == "guji" and (leaf := with_leaf(networks, page, image, settings)):
        return leaf
    if settings.profile == "newspaper":
        page = _with_text(page, NewsprintReader(networks, grey, ink, settings.script, settings.direction).recognise())
    else:
        page = _with_text(page, _reader(networks, grey, ink, settings).recognise())
    only_dirt = not (page.blocks or page.unread) and float(ink.mean()) < 0.002
    page.blank = settings.detect_blank and only_dirt and tone_of(image) == "bw"
    return page


def _typeset_page(networks: Networks, frame: Frame, settings: PageSettings) -> Page | None:
    grey = grey_pixels(frame.image)
    lines = typeset_lines(frame.typeset, grey)
    if not is_sound(networks, lines, grey):
        return None
    script = script_of("".join(line.text for line in lines))
    text = _reader(networks, grey, ink_mask(grey), settings).complete(
        lines, frame.pictures, script, body_size(lines) or 1
    )
    if settings.profile == "newspaper":
        text = NewsprintReader(networks, grey, ink_mask(grey)).rearranged(text)
    geometry = Geometry.unchanged(frame.image.width, frame.image.height)
    return _with_text(
        Page(geometry=geometry, dpi=frame.dpi, tone=_tone(frame, frame.image, settings), text_source="pdf"), text
    )


def _reader(networks: Networks, grey: Pixels, ink: Pixels, settings: PageSettings) -> PageReader:
    if settings.profile == "guji":
        script = "traditional" if settings.script == "auto" else settings.script
        direction = "vertical" if settings.direction == "auto" else settings.direction
        return PageReader(networks, grey, ink, script, direction, tables=False)
    return PageReader(networks, grey, ink, settings.script, settings.direction, tables=settings.profile == "book")


def _with_text(page: Page, text: PageText) -> Page:
    found = {"blocks": text.blocks, "unread": text.unread, "direction": text.direction, "script": text.script}
    return page.model_copy(update={**found, "rules": text.rules})


def _tone(frame: Frame, page: pyvips.Image, settings: PageSettings) -> Tone:
    if is_bilevel(frame.image):
        return "bw"
    if settings.detect_tone:
        return tone_of(page)
    return "colour" if page.bands == 3 else "grey"
