"""How close the PDFs' selection boxes lie to the ink, and how much skew is left.

    python benchmarks/selection.py SCANS PDFS

SCANS holds NAME.json, a list of [character, left, top, right, bottom] in pixels of the straight page at 300 dpi.
PDFS holds NAME.pdf from `chengpin ocr`. Needs libpoppler-glib.
"""

import ctypes
import ctypes.util
import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium
from rapidfuzz.distance import Levenshtein

Placed = tuple[str, float, float, float, float]
SCALE, MILLIMETRE = 300 / 72, 300 / 25.4


def by_pdfium(path: Path) -> list[Placed]:
    page = pdfium.PdfDocument(path)[0]
    text, height = page.get_textpage(), page.get_height()
    placed = []
    for index in range(text.count_chars()):
        left, bottom, right, top = text.get_charbox(index)
        placed.append(
            (
                text.get_text_range(index, 1),
                left * SCALE,
                (height - top) * SCALE,
                right * SCALE,
                (height - bottom) * SCALE,
            )
        )
    return [char for char in placed if char[0].strip()]


def by_poppler(path: Path) -> list[Placed]:
    """Through the calls that Evince selects with; pdftotext gives boxes only for whole words."""
    poppler = ctypes.CDLL(ctypes.util.find_library("poppler-glib"))
    poppler.poppler_document_new_from_file.restype = poppler.poppler_document_get_page.restype = ctypes.c_void_p
    poppler.poppler_page_get_text.restype = ctypes.c_char_p
    document = poppler.poppler_document_new_from_file(path.resolve().as_uri().encode(), None, None)
    page = ctypes.c_void_p(poppler.poppler_document_get_page(ctypes.c_void_p(document), 0))
    boxes, count = ctypes.POINTER(ctypes.c_double * 4)(), ctypes.c_uint()
    poppler.poppler_page_get_text_layout(page, ctypes.byref(boxes), ctypes.byref(count))
    text = poppler.poppler_page_get_text(page).decode()[: count.value]
    return [(char, *(edge * SCALE for edge in boxes[index])) for index, char in enumerate(text) if char.strip()]


def main(scans: Path, pdfs: Path) -> None:
    for name, reader in (("pdfium", by_pdfium), ("poppler", by_poppler)):
        counts: Counter[str] = Counter()
        skews = []
        for truth_file in sorted(scans.glob("*.json")):
            truth, found = json.loads(truth_file.read_text(encoding="utf-8")), reader(pdfs / f"{truth_file.stem}.pdf")
            blocks = Levenshtein.editops([c[0] for c in truth], [c[0] for c in found]).as_matching_blocks()
            pairs = [(truth[b.a + i][1:], found[b.b + i][1:]) for b in blocks for i in range(b.size)]
            ink, box = (np.array(side, float) for side in zip(*pairs, strict=True))
            centres, error = (ink[:, :2] + ink[:, 2:]) / 2, (box[:, :2] + box[:, 2:] - ink[:, :2] - ink[:, 2:]) / 2
            letters = np.array([truth[b.a + i][0].isalnum() for b in blocks for i in range(b.size)])
            counts.update(
                true=len(truth),
                matched=len(pairs),
                centre=int((np.hypot(*error.T) <= MILLIMETRE).sum()),
                covered=int((((box - ink) * [1, 1, -1, -1]).max(axis=1) <= MILLIMETRE).sum()),
                letters=int(letters.sum()),
                letter_centre=int((np.hypot(*error.T) <= MILLIMETRE)[letters].sum()),
            )
            near = np.hypot(*error.T) < 5 * MILLIMETRE  # a farther match is a like character elsewhere
            skews.append(abs(np.degrees(np.polyfit(centres[near, 0], error[near, 1], 1)[0])))
        print(
            f"{name}: {counts['matched']} of {counts['true']} characters matched. Within 1 mm: "
            f"the ink of the box {counts['covered'] / counts['matched']:.2%}, "
            f"their centres {counts['centre'] / counts['matched']:.2%}, "
            f"the same without punctuation {counts['letter_centre'] / counts['letters']:.2%}. "
            f"Skew at most {max(skews):.2f}°."
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
