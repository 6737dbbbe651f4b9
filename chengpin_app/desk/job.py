"""A job at the desk: its pages with every correction so far, and the saving of a new one."""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import lru_cache, partial
from threading import Lock

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.review.corrections import sheets_of
from chengpin.delivery.review.proofs import Proofs
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan, decode, inspect_scan
from chengpin.ocr.imported.reading import imported_reading
from chengpin.ocr.library import PageRef, record_key
from chengpin.proofreading.arranging import Arrangement
from chengpin.proofreading.belonging import Binding
from chengpin.proofreading.edits import Correction, Edit
from chengpin.proofreading.log import CorrectionLog, in_force, last_number, undone
from chengpin.proofreading.overlay import Corrected, corrected, further, stated_turns
from chengpin.proofreading.places import carried, side_of
from chengpin.records import Box, Page, PageRecord
from chengpin.storage import Store
from chengpin_app.desk.guard import Refusal

message = Catalogue(__name__)

_RECENT_STATES = 12
_PAGES_TRIED = 20


class Logs:
    """Corrections in memory, shared by all jobs. Opening a page and saving both look at the store again."""

    def __init__(self, stored: CorrectionLog) -> None:
        self.stored = stored
        self._known: dict[tuple[str, int], list[Correction]] = {}
        self._lock = Lock()

    def known(self, ref: PageRef) -> list[Correction]:
        return self._known.get((ref.scan_sha256, ref.frame), [])

    def fresh(self, ref: PageRef) -> list[Correction]:
        log = self.stored.read(ref.scan_sha256, ref.frame, self.known(ref))
        with self._lock:  # a slow listing must not put back an older log
            if last_number(log) >= last_number(self.known(ref)):
                self._known[ref.scan_sha256, ref.frame] = log
        return log


@dataclass(frozen=True)
class Seen:
    """What a browser was shown, and so what its line and character numbers refer to."""

    record: str
    correction: int


@dataclass(frozen=True)
class Standing:
    """A page's state in brief."""

    corrections: list[Correction]
    unfit: frozenset[int]
    unread: int
    rescan: str
    turning: bool
    """It is to be read under another turn, so its present text is of no use."""
    arrangement: Arrangement = field(default_factory=Arrangement)


class OpenJob:
    def __init__(self, workspace: Workspace, home: Store, proofs: Proofs, logs: Logs) -> None:
        self.workspace, self.home, self.proofs, self._logs = workspace, home, proofs, logs
        self.delivered = len(proofs.pages)
        owned = [(index, ref) for index, item in enumerate(proofs.items) for ref in item.pages]
        places = {ref.place for _, ref in owned}
        owned += [
            (index, ref) for index, item in enumerate(proofs.items) for ref in item.scanned if ref.place not in places
        ]
        self.refs = [ref for _, ref in owned]
        """The delivered pages, and after them those that were dropped."""
        self.item_of = [index for index, _ in owned]
        self.library = replace(workspace.library, restore=self._restore)
        self._binding = Binding(proofs.job.name, proofs.job.source, sheets_of(proofs.as_scanned))
        self._read_as = {ref.as_read: ref for ref in self.refs}
        self._record = lru_cache(8)(self._load)
        self._restoring = Lock()
        self._recent: OrderedDict[tuple[int, int], list[Corrected]] = OrderedDict()
        self._lock = Lock()
        self._standings: dict[int, tuple[int, Standing]] = {}
        touched = logs.stored.touched({ref.scan_sha256 for ref in self.refs})
        for ref in self.refs:
            if ref.scan_sha256 in touched:
                logs.fresh(ref)

    def ref(self, index: int) -> PageRef:
        if not 0 <= index < len(self.refs):
            raise Refusal.of(404, message("desk.no-page", page=index + 1))
        return self.refs[index]

    def pages_of(self, item: int | None) -> range:
        """None stands for the whole job."""
        if item is None:
            return range(self.delivered)
        if not 0 <= item < len(self.proofs.items):
            raise Refusal.of(404, message("desk.no-item"))
        first = sum(len(earlier.pages) for earlier in self.proofs.items[:item])
        return range(first, first + len(self.proofs.items[item].pages))

    def scanned_pages_of(self, item: int) -> list[int]:
        """In the order of their files, and with those that were dropped."""
        own = [*self.pages_of(item), *(i for i in range(self.delivered, len(self.refs)) if self.item_of[i] == item)]
        by_place = {self.refs[index].place: index for index in own}
        return [by_place[ref.place] for ref in self.proofs.items[item].as_scanned]

    def log(self, index: int, *, fresh: bool = False) -> list[Correction]:
        """The page's own corrections: other pages may have the same scan."""
        ref = self.ref(index)
        return self._binding.own(self._sheet(ref), (self._logs.fresh if fresh else self._logs.known)(ref))

    def unbuilt(self) -> int:
        """How many entries the last run did not see."""
        pages = {self._sheet(ref): index for index, ref in enumerate(self.refs)}.values()
        return sum(entry.number > self.refs[index].last_correction for index in pages for entry in self.log(index))

    def _sheet(self, ref: PageRef) -> int:
        return self._binding.index[ref.file.key, ref.frame]

    def seen(self, index: int, log: Sequence[Correction]) -> Seen:
        return Seen(f"{self.ref(index).as_read[3:19]}-{self.refs[index].side}", last_number(log))

    def view(self, index: int, log: Sequence[Correction]) -> Corrected:
        """Not to be changed: it may be the cached record's own page."""
        return self._sides(index, log)[self.refs[index].side]

    def _sides(self, index: int, log: Sequence[Correction]) -> list[Corrected]:
        """From a recent state where there is one, since a newspaper page may have thousands of corrections."""
        ref = self.ref(index)
        key = self._sheet(ref)
        if not log:
            return corrected(self._record(ref.as_read).pages, log)
        with self._lock:
            recent = dict(self._recent)
        count = len(log)
        while count and (key, log[count - 1].number) not in recent and log[count - 1].undoes is None:
            count -= 1
        start = recent.get((key, last_number(log[:count])))
        sides = further(start, log[count:]) if start else corrected(self._record(ref.as_read).pages, log)
        with self._lock:
            self._recent[key, last_number(log)] = sides
            self._recent.move_to_end((key, last_number(log)))
            if len(self._recent) > _RECENT_STATES:
                self._recent.popitem(last=False)
        return sides

    def is_turning(self, index: int, log: Sequence[Correction]) -> bool:
        return bool(log) and stated_turns(log) != self._record(self.refs[index].as_read).settings.get("quarter_turns")

    def standing(self, index: int) -> Standing:
        log, ref = self.log(index), self.refs[index]
        if not log:
            return Standing([], frozenset(), ref.unread, "", False)
        version, standing = self._standings.get(index, (0, None))
        if standing is None or version != last_number(log):
            view, pages = self.view(index, log), self._record(ref.as_read).pages
            own = [entry for entry in log if entry in view.unfit or _side(entry, pages) == ref.side]
            # The run knows which unread ink lies in figures, and the page does not.
            unread = len(view.page.unread) if ref.unread or last_number(log) > ref.last_correction else 0
            unfit = frozenset(entry.number for entry in view.unfit)
            standing = Standing(own, unfit, unread, view.rescan, self.is_turning(index, log), view.arrangement)
            self._standings[index] = last_number(log), standing
        return standing

    def correct(self, index: int, seen: Seen, who: str, act: Callable[[Page, Page], Sequence[Edit]]) -> Correction:
        """Saves what `act` makes of the page as it was seen and as it is, unless that place has changed meanwhile."""
        log = self.log(index, fresh=True)
        if seen.record != self.seen(index, log).record:
            raise Refusal.of(409, message("desk.page-recognised-anew"))
        page = self.view(index, [entry for entry in log if entry.number <= seen.correction]).page
        latest = self.view(index, log).page if last_number(log) > seen.correction else page
        draft = self._draft(index, who, page, edits=act(page, latest if latest.geometry == page.geometry else page))
        if not draft.edits:
            raise Refusal.of(400, message("desk.no-change"))

        def vet(log: Sequence[Correction], new: Correction) -> None:
            for other in in_force(log):
                if other.number > seen.correction and not other.stranded and _clash(new, other):
                    raise Refusal.of(409, message("desk.edit-conflict", who=other.who, other=other))
            if any(new in side.unfit for side in further(self._sides(index, log), [new])):
                raise Refusal.of(409, message("desk.edit-does-not-fit"))

        return self._append(index, draft, vet)

    def undo(self, index: int, number: int, who: str) -> Correction:
        def vet(log: Sequence[Correction], _new: Correction) -> None:
            if number not in {entry.number for entry in log} or number in undone(log):
                raise Refusal.of(409, message("desk.no-correction"))
            # Each statement of an article holds all of it, so a later one would keep the undone change alive.
            own = {article for entry in log if entry.number == number for article in _articles(entry)}
            if later := [entry.number for entry in in_force(log) if entry.number > number and own & _articles(entry)]:
                raise Refusal.of(409, message("desk.article-changed-again", number=later[-1]))

        self.log(index, fresh=True)
        return self._append(index, self._draft(index, who, self.view(index, []).page, undoes=number), vet)

    def _draft(
        self, index: int, who: str, page: Page, edits: Sequence[Edit] = (), undoes: int | None = None
    ) -> Correction:
        item = {self._sheet(self.refs[page]) for page in self.scanned_pages_of(self.item_of[index])}
        return Correction(
            number=0,
            who=who,
            when=datetime.now(UTC).replace(microsecond=0),
            scan=self.refs[index].file.key,
            geometry=page.geometry,
            edits=list(edits),
            undoes=undoes,
            place=self._binding.place(self._sheet(self.refs[index]), item),
        )

    def _append(
        self,
        index: int,
        draft: Correction,
        vet: Callable[[Sequence[Correction], Correction], None],
    ) -> Correction:
        ref = self.refs[index]
        for _ in range(50):
            whole = self._logs.known(ref)
            new = draft.model_copy(update={"number": last_number(whole) + 1})
            vet(self._binding.own(self._sheet(ref), whole), new)
            added = self._logs.stored.add(ref.scan_sha256, ref.frame, new)
            self._logs.fresh(ref)
            if added:
                return new
        raise Refusal.of(503, message("desk.page-busy"))

    def _load(self, key: str) -> PageRecord:
        return self.library.record(self._read_as[key], key)

    def _restore(self, ref: PageRef) -> None:
        """Makes the page's records as the last run did. To read a whole job again is a run's work, not a request's."""
        library, settings = self.workspace.library, self.proofs.job.pages
        log = [e for e in self._binding.own(self._sheet(ref), self._logs.fresh(ref)) if e.number <= ref.last_correction]
        cleared = not any(library.stored_thumbnail(other.as_read, other.side) for other in self.refs[:_PAGES_TRIED])
        if cleared and not library.store.versions([other.as_read for other in self.refs[:_PAGES_TRIED]]):
            return
        scan = Scan(file=ref.file, sha256=ref.scan_sha256, frames=[ref.frame])
        with self._restoring, suppress(BadInput):  # the scan has changed, and only a run can take it up
            if ref.file.readings:
                scan = inspect_scan(ref.file, self.workspace.scan_cache)
            imported = imported_reading(scan, ref.frame, partial(decode, ref.file, ref.frame))
            # Another engine's reading would not be the one that was delivered.
            if record_key(ref.scan_sha256, ref.frame, settings, stated_turns(log), imported) == ref.as_read:
                library.read(scan, ref.frame, settings, log=log)


def _side(correction: Correction, pages: list[Page]) -> int:
    crop = correction.geometry.crop
    return side_of(Box(0, 0, crop.width, crop.height), correction.geometry, pages)


def _articles(correction: Correction) -> set[str]:
    stated = [edit for edit in correction.edits if edit.kind == "article" and not correction.stranded]
    return {article for edit in stated for article in (edit.article.id, *edit.replaces)}


def _places(edit: Edit) -> list[Box]:
    return edit.article.boxes if edit.kind == "article" else [edit.box]


def _clash(new: Correction, other: Correction) -> bool:
    for theirs in other.edits:
        places = [carried(box, other.geometry, new.geometry) for box in _places(theirs)]
        for own in new.edits:
            shared = any(place.holds(box) or box.holds(place) for place in places for box in _places(own))
            # Two people may agree on a character, but must not both add the same one.
            if own.subject == theirs.subject and shared and not (own.kind == "retype" and own == theirs):
                return True
    return False
