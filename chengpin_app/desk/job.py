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
from chengpin.delivery.review.acceptance import Sample
from chengpin.delivery.review.corrections import sheets_of
from chengpin.delivery.review.proofs import Proofs
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan, decode, inspect_scan
from chengpin.ocr.imported.reading import imported_reading
from chengpin.ocr.library import PageRef, record_key
from chengpin.proofreading.arranging import Arrangement
from chengpin.proofreading.belonging import Binding
from chengpin.proofreading.edits import Correction, Edit, PagePlace, is_confirmation, rewords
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
class Sending:
    """What a browser adds to an act. See `Correction.token` and `Correction.doubt`."""

    token: str = ""
    doubt: float | None = None
    caught_up: Callable[[Page, Page], None] | None = None
    """Is given the page as it was seen, and as the tab's own later edits left it, on which the act is then made."""

    def is_from_same_tab(self, entry: Correction) -> bool:
        return bool(self.token) and entry.token.partition(":")[0] == self.token.partition(":")[0]


_PLAIN = Sending()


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
        self._by_name = {name: i for i, ref in reversed([*enumerate(self.refs)]) for name in _names_of(ref.place)}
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

    def index_of(self, place: PagePlace) -> int | None:
        """Where a page of an earlier run is now, though its file was renamed or scanned again."""
        names = _names_of(place)
        return next((self._by_name[name] for name in names if name in self._by_name), None)

    def pages_in(self, sample: Sample) -> dict[int, int]:
        """By a page's number in the sample, its number now. A sample of an earlier release names no scans."""
        pages = {own: self.index_of(sample.scans[own]) if sample.scans else own for own in sample.geometries}
        return {then: now for then, now in pages.items() if now is not None and now < len(self.refs)}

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
            unfit = frozenset(entry.number for entry in view.unfit)
            own = [entry for entry in log if entry.number in unfit or _side(entry, pages) == ref.side]
            # The run knows which unread ink lies in figures, and the page does not.
            unread = len(view.page.unread) if ref.unread or last_number(log) > ref.last_correction else 0
            standing = Standing(own, unfit, unread, view.rescan, self.is_turning(index, log), view.arrangement)
            self._standings[index] = last_number(log), standing
        return standing

    def correct(
        self, index: int, seen: Seen, who: str, act: Callable[[Page, Page], Sequence[Edit]], sending: Sending = _PLAIN
    ) -> Correction:
        """Saves what `act` makes of the page as it was seen and as it is, unless that place has changed meanwhile.

        What the same tab has saved since counts as seen, so nobody clashes with their own typing.
        """
        log = self.log(index, fresh=True)
        if saved := with_token(log, sending.token):
            return saved
        if seen.record != self.seen(index, log).record:
            raise Refusal.of(409, message("desk.page-recognised-anew"))
        shown = [entry for entry in log if entry.number <= seen.correction]
        known = [entry for entry in log if entry.number <= seen.correction or sending.is_from_same_tab(entry)]
        page = self.view(index, shown).page
        latest = self.view(index, log).page if len(log) > len(shown) else page
        if len(known) > len(shown):
            own = latest if len(known) == len(log) else self._uncached(index, known)[self.refs[index].side].page
            if own.geometry == page.geometry and sending.caught_up:
                sending.caught_up(page, own)
                page = own
            else:
                known = shown
        draft = self._draft(index, who, page, edits=act(page, latest if latest.geometry == page.geometry else page))
        if not draft.edits:
            raise Refusal.of(400, message("desk.no-change"))

        def vet(log: Sequence[Correction], new: Correction) -> None:
            for author, other in _news(log, known):
                if not other.stranded and _clash(new, other):
                    words = other if author is other else f"撤销或恢复了：{other}"
                    raise Refusal.of(409, message("desk.edit-conflict", who=author.who, other=words))
            if any(new in side.unfit for side in further(self._sides(index, log), [new])):
                raise Refusal.of(409, message("desk.edit-does-not-fit"))

        return self._append(index, draft.model_copy(update={"token": sending.token, "doubt": sending.doubt}), vet)

    def undo(self, index: int, number: int, who: str, token: str = "") -> Correction:
        """To undo an undoing is to restore. Either is refused if the history would then say what is not so."""

        def vet(log: Sequence[Correction], new: Correction) -> None:
            if number not in {entry.number for entry in log} or number in undone(log):
                raise Refusal.of(409, message("desk.no-correction"))
            # Each statement of an article holds all of it, so a later one would keep the undone change alive.
            own = {article for entry in log if entry.number == number for article in _articles(entry)}
            if later := [entry.number for entry in in_force(log) if entry.number > number and own & _articles(entry)]:
                raise Refusal.of(409, message("desk.article-changed-again", number=later[-1]))
            self._vet_undoing(index, log, new)

        self.log(index, fresh=True)
        draft = self._draft(index, who, self.view(index, []).page, undoes=number)
        return self._append(index, draft.model_copy(update={"token": token}), vet)

    def _vet_undoing(self, index: int, log: Sequence[Correction], undoing: Correction) -> None:
        """No fix may be restored under a later one, and none may lose its place."""
        before, after = ({e.number: e for e in in_force(own) if not e.only_confirms} for own in (log, [*log, undoing]))
        for number in before.keys() ^ after.keys():
            toggled = after.get(number) or before[number]
            if toggled.stranded:
                continue
            later = [e for e in after.values() if number in after and e.number > number and not e.stranded]
            in_the_way = [entry for entry in later if _clash(toggled, entry, fixes=True)]
            lost: set[int] = set()
            if any(map(rewords, toggled.edits)):
                lost = _unfit(self._uncached(index, [*log, undoing])) - _unfit(self._sides(index, log))
            in_the_way += [after[other] for other in sorted(lost - {number}) if other in after]
            if in_the_way:
                raise Refusal.of(409, message("desk.changed-again", who=in_the_way[-1].who, other=in_the_way[-1]))
            if number in lost:
                raise Refusal.of(409, message("desk.cannot-restore"))

    def _uncached(self, index: int, log: Sequence[Correction]) -> list[Corrected]:
        """For a log that is not the stored one, nor the start of it."""
        return corrected(self._record(self.refs[index].as_read).pages, log)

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
            own = self._binding.own(self._sheet(ref), whole)
            if saved := with_token(own, draft.token):
                return saved
            vet(own, new)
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


def _names_of(place: PagePlace) -> list[tuple[str, str, int, int]]:
    """The surest first."""
    pairs = (place.file, place.sha256), ("", place.sha256), (place.file, "")
    return [(file, sha256, place.frame, place.side) for file, sha256 in pairs]


def with_token(log: Sequence[Correction], token: str) -> Correction | None:
    return next((entry for entry in reversed(log) if entry.token == token), None) if token else None


def _news(log: Sequence[Correction], known: Sequence[Correction]) -> list[tuple[Correction, Correction]]:
    """What has come into force or gone out of it since `known`, each after the entry that caused it."""
    then, now = ({entry.number: entry for entry in in_force(own)} for own in (known, log))
    news = []
    for number in sorted(then.keys() ^ now.keys()):
        entry = now.get(number) or then[number]
        if number in now or not entry.only_confirms:
            chain = [entry]
            for later in log:
                if later.undoes is not None and later.undoes in {link.number for link in chain}:
                    chain.append(later)
            news.append((chain[-1], entry))
    return news


def _unfit(sides: Sequence[Corrected]) -> set[int]:
    return {entry.number for side in sides for entry in side.unfit}


def _side(correction: Correction, pages: list[Page]) -> int:
    crop = correction.geometry.crop
    return side_of(Box(0, 0, crop.width, crop.height), correction.geometry, pages)


def _articles(correction: Correction) -> set[str]:
    stated = [edit for edit in correction.edits if edit.kind == "article" and not correction.stranded]
    return {article for edit in stated for article in (edit.article.id, *edit.replaces)}


def _places(edit: Edit) -> list[Box]:
    return edit.article.boxes if edit.kind == "article" else [edit.box]


def _clash(new: Correction, other: Correction, *, fixes: bool = False) -> bool:
    """With `fixes`, the other's confirmations do not count."""
    for theirs in (edit for edit in other.edits if not (fixes and is_confirmation(edit))):
        places = [carried(box, other.geometry, new.geometry) for box in _places(theirs)]
        for own in new.edits:
            shared = any(place.holds(box) or box.holds(place) for place in places for box in _places(own))
            # Two people may agree on a character, but must not both add the same one.
            if own.subject == theirs.subject and shared and not (own.kind == "retype" and own == theirs):
                return True
    return False
