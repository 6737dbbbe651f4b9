"""Stages that run no network, for tests of what happens to pages once they are read."""

from dataclasses import dataclass, replace

from chengpin.imaging.ink import blob_boxes, closed, type_size
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.profiles.choice import PROFILES
from chengpin.ocr.profiles.prepare import PreparePages
from chengpin.ocr.stages.contracts import BaseStage, Cut, Cuts, Parameters, Regions, Transcript
from chengpin.records import Geometry
from tests.helpers.support import TRADITIONAL, line_of


@dataclass(frozen=True)
class AsScanned(PreparePages):
    name = "fake.prepare"

    def cut(self, frame, settings, networks):
        return Cuts(pages=(Cut(geometry=Geometry.unchanged(frame.image.width, frame.image.height)),))


@dataclass(frozen=True)
class RowsOfInk(BaseStage):
    name = "fake.rows"

    def find_regions(self, page, context):
        size = type_size(page.ink) or 40
        rows = [box for box in blob_boxes(closed(page.ink, 2 * size, size / 4)) if size / 2 < box.height < 2 * size]
        strips = [Strip.of(box, "horizontal") for box in sorted(rows, key=lambda box: box.top)]
        return Regions(size=size, direction="horizontal", strips=strips)


class Wording(Parameters):
    text: str = TRADITIONAL


@dataclass(frozen=True)
class FakeRecogniser(BaseStage):
    """Fills the lines with its text, over and over."""

    name = "fake.read"
    parameters: Wording = Wording()

    def recognise(self, page, regions, context):
        lines, rest = [], self.parameters.text * 1000
        for box in (strip.box for strip in regions.strips):
            count = max(box.width // box.height, 1)
            lines.append(line_of(rest[:count], box.left, box.top, box.height))
            rest = rest[count:]
        return Transcript(size=regions.size, direction="horizontal", script="traditional", lines=lines)


def faked(profile, _settings=None):
    """It can be registered as a plugin."""
    return replace(profile, prepare=AsScanned(), find_regions=RowsOfInk(), recognise=FakeRecogniser(), rescore=())


def use_fake_recogniser(monkeypatch):
    """For every book page that this process reads, whatever its job says."""
    monkeypatch.setitem(PROFILES, "book", faked(PROFILES["book"]))
