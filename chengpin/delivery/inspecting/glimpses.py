"""What was seen of each scan, kept so that no scan is decoded twice for it."""

from collections.abc import Callable
from functools import partial

from chengpin.core.stored import Document
from chengpin.core.workers import cpu_slot
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.inspection.glance import GLANCE_VERSION, GLANCING
from chengpin.inspection.items import Glimpse, glimpse
from chengpin.inspection.looks import LOOK_VERSION, LOOKING, Look, look_at
from chengpin.intake.frame import Frame
from chengpin.intake.scans import Scan, decode
from chengpin.ocr.library import PageRef, record_key
from chengpin.ocr.settings import PageSettings


class _Glimpses(Document):
    pages: list[Glimpse]


def glimpses_of(workspace: Workspace, scan: Scan, frame: int, settings: PageSettings) -> list[Glimpse]:
    """Of the pages of one image."""

    def content() -> bytes:
        return _Glimpses(pages=glimpse(partial(decode, scan.file, frame), settings)).to_json()

    recipe = "glimpse", GLANCE_VERSION, GLANCING, LOOK_VERSION, LOOKING, record_key(scan.sha256, frame, settings)
    part = workspace.parts.make_bytes(recipe, content)
    return _Glimpses.from_json(workspace.parts.read(part)).pages


def keep_look(workspace: Workspace, ref: PageRef, decoded: Callable[[], Frame] | None = None) -> Part:
    """`decoded` gives the image, for a caller that has it."""
    geometry = workspace.library.geometry(ref)

    def content() -> bytes:
        frame = decoded or partial(decode, ref.file, ref.frame)
        with cpu_slot():
            return look_at(frame(), geometry).to_json()

    return workspace.parts.make_bytes(("look", LOOK_VERSION, LOOKING, ref.scan_sha256, ref.frame, geometry), content)


def look_of(workspace: Workspace, ref: PageRef) -> Look:
    return Look.from_json(workspace.parts.read(keep_look(workspace, ref)))
