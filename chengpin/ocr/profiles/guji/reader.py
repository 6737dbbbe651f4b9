"""A leaf's text as blocks, and all the steps to it in one call."""

from dataclasses import dataclass

from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.profiles.guji.leaf_ink import LeafInk
from chengpin.ocr.profiles.guji.leftovers import with_leftovers
from chengpin.ocr.profiles.guji.regions import find_columns
from chengpin.ocr.profiles.guji.transcript import LeafTranscript, read_columns
from chengpin.records import Block, Box, Leaf, Script


@dataclass(frozen=True)
class LeafText:
    leaf: Leaf
    blocks: list[Block]


def leaf_blocks(transcript: LeafTranscript) -> list[Block]:
    """The columns, then the pictures, then each note above or below the frame."""
    body = [line for line in transcript.lines if line.column is not None]
    blocks = [Block(box=Box.around(line.box for line in body), lines=body)] if body else []
    notes = [Block(box=line.box, lines=[line]) for line in transcript.lines if line.column is None]
    return [*blocks, *transcript.figures, *notes]


def read_leaf(networks: Engines, image: Pixels, script: Script) -> LeafText | None:
    """From grey or RGB pixels, with the default parameters. None if the page is not set in columns."""
    ink = LeafInk.of(image)
    if not (regions := find_columns(ink)):
        return None
    content = regions.content(ink)
    if not (transcript := read_columns(networks, ink, content, regions, script)):
        return None
    transcript = with_leftovers(networks, ink, content, transcript)
    return LeafText(transcript.leaf, leaf_blocks(transcript)) if transcript.leaf else None
