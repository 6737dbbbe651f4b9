"""How many true character boxes the guji profile finds: guji_boxes.py SCANS BOXES.

BOXES holds NAME.chars.json for SCANS/NAME.jpg, in the form of the tripitakas project.
"""

import json
import sys
from pathlib import Path

from measuring import scans_in

from chengpin.intake.images import decode_image
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin.records import Box, Page


def on_scan(page: Page, box: Box) -> Box:
    corners = [page.geometry.to_scan(x, y) for x in (box.left, box.right) for y in (box.top, box.bottom)]
    return Box.around(Box(round(x), round(y), round(x), round(y)) for x, y in corners)


def matched(scan: Path, truth_file: Path) -> tuple[int, int]:
    """One to one, at an intersection over union of 0.5."""
    frame, truth = decode_image(scan, 0), json.loads(truth_file.read_text(encoding="utf-8"))
    across = frame.image.width / int(truth["imgsize"]["width"])
    down = frame.image.height / int(truth["imgsize"]["height"])
    pages = read_frame(frame, PageSettings(profile="guji"))
    found = [on_scan(page, char.box) for page in pages for line in page.lines() for char in line.chars]
    hits = 0
    for char in truth["chars"]:
        x, y = char["x"], char["y"]
        true = Box(*map(round, (x * across, y * down, (x + char["w"]) * across, (y + char["h"]) * down)))
        if match := next((box for box in found if 3 * box.overlap(true) >= box.area + true.area), None):
            found.remove(match)
            hits += 1
    return hits, len(truth["chars"])


if __name__ == "__main__":
    scans, boxes = map(Path, sys.argv[1:])
    pairs = [(scan, boxes / f"{scan.stem}.chars.json") for scan in scans_in(scans)]
    counts = [matched(scan, truth) for scan, truth in pairs if truth.exists()]
    hits, total = map(sum, zip(*counts, strict=True))
    print(f"{hits} of {total} boxes, {hits / total:.1%}")
