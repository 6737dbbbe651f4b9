"""Corrections in storage: for each image of a scan, numbered files that are only ever added to."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from chengpin.proofreading.edits import Correction, is_confirmation, rewords
from chengpin.proofreading.places import carried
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
    """Those that are not undone, without their confirmations that have lapsed.

    A confirmation is of the character as it then read. It lapses when a fix of that character is undone or restored,
    since it would otherwise bring back the text that was just taken away.
    """
    gone = undone(log)
    standing = {entry.number: entry for entry in log if entry.edits and entry.number not in gone}
    for fix, *undoings in _undoings(log):
        places = [edit.box for edit in fix.edits if rewords(edit) and not fix.stranded]
        for number in range(fix.number + 1, last_number(undoings)) if places else ():
            later = standing.get(number)
            then = [undoing for undoing in undoings if undoing.number < number]
            if later and (fix.number in undone(then)) != (fix.number in gone):
                boxes = [carried(box, fix.geometry, later.geometry) for box in places]
                kept = [e for e in later.edits if not (is_confirmation(e) and any(box.holds(e.box) for box in boxes))]
                standing[number] = later.model_copy(update={"edits": kept})
    return [entry for entry in standing.values() if entry.edits]


def _undoings(log: Sequence[Correction]) -> list[list[Correction]]:
    """Each correction that was ever undone, and after it every entry that undid or restored it."""
    chains: dict[int, list[Correction]] = {}
    for entry in log:
        chains[entry.number] = chains.get(entry.undoes or 0, [])
        chains[entry.number].append(entry)
    return [chain for number, chain in chains.items() if len(chain) > 1 and chain[0].number == number]
