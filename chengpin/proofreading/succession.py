"""Which sheet of a job is which of its last run, after files were renamed, saved anew, rescanned, added or removed."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import cache
from itertools import islice, pairwise
from typing import TypeVar

from chengpin.proofreading.belonging import PlacedImage

K = TypeVar("K")
_SAME_TEXT = 0.5
"""The share of pairs of characters that two readings of one page have in common, at the least."""
_MOST_COMPARED = 500


class Succession:
    """`heirs` has the index of the new sheet by that of the old one."""

    def __init__(
        self,
        old: Sequence[PlacedImage],
        new: Sequence[PlacedImage],
        text_of: Callable[[PlacedImage], str],
        corrected: Collection[int],
        absent: int = 0,
    ) -> None:
        """Only `corrected` sheets are looked for by their text. The last `absent` old ones have no neighbours."""
        self._old, self._new, self._in_order = old, new, len(old) - absent
        self._pairs_of = cache(lambda sheet: {hash(pair) for pair in pairwise(text_of(sheet))})
        self._old_folders, self._new_folders = _by_folder(old[: self._in_order]), _by_folder(new)
        self.heirs: dict[int, int] = {}
        self._taken: set[int] = set()
        self._pair_the_unchanged()
        self._unchanged = set(self._taken)
        self._pair_the_rescanned(corrected)

    def _pair(self, was: int, now: int) -> None:
        self.heirs[was] = now
        self._taken.add(now)

    def _pair_the_unchanged(self) -> None:
        """Heckel's difference: what occurs once anchors its neighbours, which may occur often."""
        for sign in (_bytes, _pixels, _wording):
            olds, news = _grouped(self._old, sign), _grouped(self._new, sign)
            for key, (was, *twins) in olds.items():
                if not (twins or self._old[was].bare) and len(news.get(key, ())) == 1:
                    self._pair_if_alike(was, news[key][0])
        for step in (1, -1):
            for was in range(self._in_order)[::step]:
                if (beside := self.heirs.get(was - step)) is not None and 0 <= (now := beside + step) < len(self._new):
                    old, new = self._old, self._new
                    if old[was].folder == old[was - step].folder and new[now].folder == new[beside].folder:
                        self._pair_if_alike(was, now)
        self._votes: dict[str, Counter[str]] = defaultdict(Counter)
        for was, now in self.heirs.items():
            self._votes[self._old[was].folder][self._new[now].folder] += 1
        self._folder_now = cache(self._find_folder)
        named = {(sheet.file, sheet.frame): now for now, sheet in enumerate(self._new)}
        for was, sheet in self._left():
            now = named.get((sheet.file, sheet.frame), -1)
            if now >= 0 and (not sheet.bare or self._folder_now(sheet.folder) == sheet.folder):
                self._pair_if_alike(was, now)
        for was, sheet in self._left():
            free = (now for now in self._new_folders.get(self._folder_now(sheet.folder), []) if now not in self._taken)
            alike = [now for now in free if _alike(sheet, self._new[now])]
            if alike:
                self._pair(was, alike[0])

    def _pair_if_alike(self, was: int, now: int) -> None:
        if was not in self.heirs and now not in self._taken and _alike(self._old[was], self._new[now]):
            self._pair(was, now)

    def _left(self) -> list[tuple[int, PlacedImage]]:
        return [(was, sheet) for was, sheet in enumerate(self._old) if was not in self.heirs]

    def _find_folder(self, folder: str) -> str | None:
        """Where the book of an old folder is now. Its name is no proof: it may have been filled with another."""
        if votes := self._votes.get(folder):
            return votes.most_common(1)[0][0]
        olds = _first_printed(self._old, self._old_folders.get(folder, []))
        if folder in self._new_folders and not (olds and _first_printed(self._new, self._new_folders[folder])):
            return folder
        known = {name for votes in self._votes.values() for name in votes} - {folder}
        names = sorted((name for name in self._new_folders if name not in known), key=lambda name: name != folder)
        for name in names[:_MOST_COMPARED]:
            news = _first_printed(self._new, self._new_folders[name])
            if any(self._likeness(was, now) >= _SAME_TEXT for was in olds for now in news):
                return name
        # With its records gone, nothing speaks against the name.
        return None if any(self._pairs_of(self._old[was]) for was in olds) else folder

    def _pair_the_rescanned(self, corrected: Collection[int]) -> None:
        changed = [now for now in range(len(self._new)) if now not in self._unchanged]
        named = {(self._new[now].file, self._new[now].frame): now for now in changed}
        left = self._left() if changed else []
        for was, sheet in left:
            if was not in corrected or not self._pairs_of(sheet):
                continue
            likely = named.get((sheet.file, sheet.frame), self._in_its_gap(was))
            if likely is None or self._likeness(was, likely) < _SAME_TEXT:
                folder = self._folder_now(sheet.folder)
                offers = sorted(changed, key=lambda now: (self._new[now].folder != folder, abs(now - was)))
                free = [now for now in offers[:_MOST_COMPARED] if now not in self._taken]
                likely = max(free, key=lambda now: self._likeness(was, now), default=None)
            if likely is not None and self._likeness(was, likely) >= _SAME_TEXT:
                self._pair(was, likely)
        for was, sheet in left:
            likely = named.get((sheet.file, sheet.frame))
            if likely is None and was in corrected:
                likely = self._in_its_gap(was)
            # The same blank that was not paired above is another book's.
            if was not in self.heirs and likely is not None and not _alike(sheet, self._new[likely]):
                self._pair(was, likely)

    def _in_its_gap(self, was: int) -> int | None:
        """A changed sheet between the heirs of its unchanged neighbours, as far along as it was."""
        if was >= self._in_order:
            return None
        folder = self._old[was].folder
        olds, news = self._old_folders[folder], self._new_folders.get(self._folder_now(folder), [])
        if not news:
            return None
        kept = [i for i in olds if self.heirs.get(i) in self._unchanged and news[0] <= self.heirs[i] <= news[-1]]
        before, after = max((i for i in kept if i < was), default=None), min((i for i in kept if i > was), default=None)
        low = news[0] - 1 if before is None else self.heirs[before]
        high = news[-1] + 1 if after is None else self.heirs[after]
        gap = [now for now in news if low < now < high and now not in self._unchanged]
        return gap[min(was - (olds[0] if before is None else before + 1), len(gap) - 1)] if gap else None

    def _likeness(self, was: int, now: int) -> float:
        one, other = self._pairs_of(self._old[was]), self._pairs_of(self._new[now])
        return len(one & other) / max(len(one), len(other), 1)


def _bytes(sheet: PlacedImage) -> Hashable:
    return sheet.image


def _pixels(sheet: PlacedImage) -> Hashable:
    return sheet.pixels


def _wording(sheet: PlacedImage) -> Hashable:
    return sheet.wording


def _alike(one: PlacedImage, other: PlacedImage) -> bool:
    return any(sign(one) and sign(one) == sign(other) for sign in (_bytes, _pixels, _wording))


def _grouped(sheets: Sequence[PlacedImage], sign: Callable[[PlacedImage], K]) -> dict[K, list[int]]:
    groups = defaultdict(list)
    for index, sheet in enumerate(sheets):
        groups[sign(sheet)].append(index)
    return dict(groups)


def _by_folder(sheets: Sequence[PlacedImage]) -> dict[str | None, list[int]]:
    return _grouped(sheets, lambda sheet: sheet.folder)


def _first_printed(sheets: Sequence[PlacedImage], indexes: Iterable[int]) -> list[int]:
    return list(islice((index for index in indexes if sheets[index].wording), 3))
