"""Corrections in storage: for each image of a scan, numbered files that are only ever added to."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from chengpin.proofreading.edits import Correction
from chengpin.storage import Store


@dataclass(frozen=True)
class CorrectionLog:
    store: Store

    def read(self, scan_sha256: str, frame: int, known: Sequence[Correction] = ()) -> list[Correction]:
        """Oldest first. `known` are not fetched again."""
        folder = self._folder(scan_sha256, frame)
        stems = (name.removesuffix(".json") for name in folder.children() if name.endswith(".json"))
        held = {correction.number: correction for correction in known}
        found = (
            held.get(int(stem)) or folder.load(f"{stem}.json", Correction)
            for stem in sorted(stem for stem in stems if stem.isdecimal())
        )
        return [correction for correction in found if correction]

    def touched(self, scans: Collection[str]) -> set[str]:
        """Those of the scans that have any correction, found with few listings."""
        folders = set(self.store.children()) & {sha256[:2] for sha256 in scans}
        return {name for folder in folders for name in self.store.sub(folder).children()} & set(scans)

    def frames(self, scan_sha256: str) -> list[int]:
        """Those of the scan's images that have any correction."""
        names = self.store.sub(f"{scan_sha256[:2]}/{scan_sha256}").children()
        return sorted(int(name) for name in names if name.isdecimal())

    def add(self, scan_sha256: str, frame: int, correction: Correction) -> bool:
        """False if someone else has just taken its number."""
        return self._folder(scan_sha256, frame).create(f"{correction.number:06}.json", correction.to_json())

    def _folder(self, scan_sha256: str, frame: int) -> Store:
        return self.store.sub(f"{scan_sha256[:2]}/{scan_sha256}/{frame}")


def undone(log: Sequence[Correction]) -> dict[int, Correction]:
    """By the number of each correction that is undone, the one that undid it. To undo that one is to redo."""
    found: dict[int, Correction] = {}
    for correction in reversed(log):
        if correction.undoes is not None and correction.number not in found:
            found[correction.undoes] = correction
    return found


def last_number(log: Sequence[Correction]) -> int:
    return log[-1].number if log else 0


def in_force(log: Sequence[Correction]) -> list[Correction]:
    gone = undone(log)
    return [correction for correction in log if correction.edits and correction.number not in gone]
