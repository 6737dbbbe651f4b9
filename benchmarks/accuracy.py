"""Error rates against NAME.txt, over Han characters alone."""

import unicodedata
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from chengpin.core.text import is_han


def han(text: str) -> str:
    return "".join(filter(is_han, unicodedata.normalize("NFKC", text)))


def error_rate(scans: list[Path], texts: list[str]) -> float:
    truths = [han(scan.with_suffix(".txt").read_text(encoding="utf-8-sig")) for scan in scans]
    edits = sum(Levenshtein.distance(truth, han(text)) for truth, text in zip(truths, texts, strict=True))
    return edits / sum(map(len, truths))


def texts_in(folder: Path, scans: list[Path]) -> list[str]:
    return [(folder / f"{scan.stem}.txt").read_text(encoding="utf-8") for scan in scans]
