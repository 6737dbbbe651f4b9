"""The ink of a leaf that is not its columns' text: pictures, and notes outside the frame."""

from collections.abc import Iterable

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, pixels
from chengpin.ocr.engines.detection import detect_lines, following
from chengpin.ocr.engines.line_reader import LineReader, finished
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.profiles.guji.leaf_ink import LeafInk
from chengpin.ocr.profiles.guji.marks import grown
from chengpin.ocr.profiles.guji.pictures import PICTURES, LeafPictures, find_pictures
from chengpin.ocr.profiles.guji.regions import LeafRegions
from chengpin.ocr.profiles.guji.seals import black_seals
from chengpin.ocr.profiles.guji.strays import STRAYS, Strays, with_stray_columns
from chengpin.ocr.profiles.guji.transcript import LeafTranscript
from chengpin.records import Block, Box, Label, Line, Script, placed


class LeafLeftovers(Parameters):
    """The pitch is the width of a column."""

    frame_part: float = 3
    """A level line within one such part of the pitch of the frame is no picture's."""
    in_picture: float = 0.5
    """A character with this share of its area in a picture is part of the drawing."""
    clearance_part: float = 10
    """The margins begin one such part of the pitch outside the frame."""
    least_margin_ink: float = 0.05
    """In square pitches. With less, the margins are not read."""
    note_size: float = 0.55
    """Of the type there, in pitches."""
    short_note: int = 2
    """A note of up to so many characters is short."""
    least_confidence: float = 0.75
    """Of a note."""
    least_confidence_if_short: float = 0.97
    """Specks read as a doubtful character or two."""
    pictures: LeafPictures = PICTURES
    strays: Strays = STRAYS


LEFTOVERS = LeafLeftovers()
SEAL = Label(name="seal")


def with_leftovers(
    networks: Engines, ink: LeafInk, content: Pixels, transcript: LeafTranscript, p: LeafLeftovers = LEFTOVERS
) -> LeafTranscript:
    regions, size, enlarge = transcript.regions, ink.page_size, 1 / ink.factor
    frame, pitch = regions.leaf.frame, regions.pitch
    drawn = content | (ink.marks.level & _inside(content, frame.grown(-round(pitch / p.frame_part))))
    chars = [placed(char, ink.size, factor=ink.factor) for line in transcript.lines for char in line.chars]
    spared = [
        lane.box for lane in (*regions.columns, regions.centre) if lane and (lane.small or lane is regions.centre)
    ]
    pictures = find_pictures(drawn, frame, chars, pitch, transcript.step, p.pictures, spared)
    is_table = len(regions.leaf.strokes) > 1  # whose cells have borders too
    black = [] if is_table else black_seals(content, chars, pitch, regions.seals)
    lifted = [*regions.red_seals, *regions.crumbled_seals]
    black = [seal for seal in black if not any(box.holds(seal) and box.area > 2 * seal.area for box in pictures)]
    pictures = [box for box in pictures if not any(seal.holds(box) for seal in [*black, *lifted])]
    notes = _margin_lines(networks, ink, content, regions, transcript.script, p)
    beside = [line for line in notes if frame.top < line.box.centre[1] < frame.bottom]
    strokes = [box for box in regions.leaf.strokes if not any(box.overlap(picture) for picture in pictures)]
    leaf = placed(regions.leaf.model_copy(update={"strokes": strokes, "beside": beside}), size, factor=enlarge)
    leaf = (transcript.leaf or leaf).model_copy(update={"strokes": leaf.strokes, "beside": leaf.beside})
    lines = _outside(transcript.lines, [*pictures, *black], ink, p)
    lines += [placed(line, size, factor=enlarge) for line in notes if line not in beside]
    leaf, lines = with_stray_columns(leaf, lines, p.strays)
    blocks = [Block(kind="picture", box=box) for box in pictures]
    blocks += [Block(kind="picture", box=box.grown(2), label=SEAL) for box in [*lifted, *black]]
    figures = [placed(block, size, factor=enlarge) for block in blocks]
    return transcript.model_copy(
        update={"lines": tuple(lines), "figures": (*transcript.figures, *figures), "leaf": leaf}
    )


def _inside(like: Pixels, box: Box) -> Pixels:
    mask = np.zeros_like(like)
    mask[box.slices] = 1
    return mask


def _outside(lines: Iterable[Line], pictures: list[Box], ink: LeafInk, p: LeafLeftovers) -> list[Line]:
    kept = []
    for line in lines:
        chars = [
            char
            for char, working in zip(line.chars, placed(line, ink.size, factor=ink.factor).chars, strict=True)
            if not any(working.box.overlap(picture) >= p.in_picture * working.box.area > 0 for picture in pictures)
        ]
        if chars:
            kept.append(line.model_copy(update={"chars": chars, "box": Box.around(char.box for char in chars)}))
    return kept


def _margin_lines(
    networks: Engines, ink: LeafInk, content: Pixels, regions: LeafRegions, script: Script, p: LeafLeftovers
) -> list[Line]:
    """Notes outside the frame follow no grid, so the detector finds them."""
    red, pitch = regions.red_writing(ink), regions.pitch
    outside, grey = content | red, ink.grey if ink.green is None else np.where(red, ink.green, ink.grey)
    for box in [regions.leaf.frame, *regions.leaf.raised]:
        outside[box.grown(round(pitch / p.clearance_part)).slices] = 0
    if outside.sum() < p.least_margin_ink * pitch**2:
        return []
    margins = pixels(np.where(grown(outside, 3, 3), grey, 255).astype(np.uint8))
    reader = LineReader(networks, margins)
    strips = detect_lines(networks, margins, p.note_size * pitch)
    lines = [finished(reader.read(following(strip, "vertical")), script, ink.size) for strip in strips]
    return sorted((line for line in lines if line and _is_note(line, p)), key=lambda line: -line.box.right)


def _is_note(line: Line, p: LeafLeftovers) -> bool:
    least = p.least_confidence if len(line.chars) > p.short_note else p.least_confidence_if_short
    return line.confidence > least and any(map(str.isalnum, line.text))
