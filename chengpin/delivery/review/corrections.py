"""Giving each page of a run its own corrections, also those that were made on an earlier scan of it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from pydantic import BaseModel

from chengpin.core.stored import Document
from chengpin.core.workers import waiting_together
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Receipt
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.revisions.publishing import RECEIPT, last_revision
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan
from chengpin.ocr.library import PageRef, record_key
from chengpin.proofreading.belonging import Binding, PlacedImage, with_undoings
from chengpin.proofreading.edits import Correction, Origin, Rescan
from chengpin.proofreading.log import in_force, last_number, undone
from chengpin.proofreading.rescans import Rescanned
from chengpin.proofreading.succession import Succession
from chengpin.records import Page, PageRecord

FORMER = "former-scans.json"


class Remembered(BaseModel):
    corrected: list[PlacedImage] = []
    """The sheets that have corrections. One that is not delivered for a time may come back as a new scan."""
    replaced: list[tuple[PlacedImage, PlacedImage]] = []
    """By the run. The desk showed the old ones until it ended, so they may have been corrected since."""


class FormerScans(Document):
    """What a run needs to know of the one before it, and the proofs do not say."""

    proofs_written: datetime | None = None
    before: Remembered = Remembered()
    """It holds while the proofs are still those, since the run has then not ended."""
    after: Remembered = Remembered()


@dataclass(frozen=True)
class Share:
    """One sheet's part of the corrections of its scan."""

    ref: PageRef
    own: list[Correction]
    others: tuple[int, ...]

    def applied(self, job: Job, scan: Scan) -> list[PageRef]:
        refs = Workspace(job.destination).library.read(scan, self.ref.frame, job.pages, log=self.own)
        sorted_out = {"others": self.others, "last_correction": max((last_number(self.own), *self.others))}
        return [ref.model_copy(update=sorted_out | {"fresh": ref.fresh or self.ref.fresh}) for ref in refs]


def sheets_of(refs: Iterable[PageRef]) -> list[PlacedImage]:
    images: dict[tuple[str, int], list[PageRef]] = defaultdict(list)
    for ref in refs:
        images[ref.file.key, ref.frame].append(ref)
    return [
        PlacedImage(
            file=file,
            frame=frame,
            sha256=pages[0].scan_sha256,
            pixels=pages[0].pixels,
            wording="".join(page.wording for page in pages if page.printed and not page.bare),
            bare=all(page.bare or page.blank for page in pages),
            as_read=pages[0].as_read,
            last_correction=pages[0].last_correction,
            others=pages[0].others,
        )
        for (file, frame), pages in images.items()
    ]


def share_out(job: Job, refs: Sequence[PageRef]) -> list[Share]:
    """For each sheet whose scan has corrections. `refs` are all the job's pages as the machine read them."""
    workspace = Workspace(job.destination)
    if not workspace.corrections.store.children():
        return []
    return _Sharing(workspace, job, refs).shares()


class _Sharing:
    def __init__(self, workspace: Workspace, job: Job, refs: Sequence[PageRef]) -> None:
        self.job, self.home = job, workspace.job(job.name)
        self.stored, self.library = workspace.corrections, workspace.library
        self.refs = {(ref.file.key, ref.frame): ref for ref in refs}
        proofs = self.home.load_cached(PROOFS, Proofs)
        self.new, self.old = self._bound(sheets_of(refs)), self._last_run(proofs)
        self.kept = self.home.load(FORMER, FormerScans) or FormerScans()
        self.proofs_written = proofs.written if proofs else None
        unfinished = proofs and proofs.written == self.kept.proofs_written
        self.former = self.kept.before if unfinished else self.kept.after
        present = {(sheet.file, sheet.image) for sheet in self.old.sheets}
        self.absent = [sheet for sheet in self.former.corrected if (sheet.file, sheet.image) not in present]
        sheets = [*self.new.sheets, *self.old.sheets, *self.absent, *(was for was, _ in self.former.replaced)]
        scans = sorted(self.stored.touched({sheet.sha256 for sheet in sheets}))
        frames = dict(zip(scans, waiting_together(self.stored.frames, scans), strict=True))
        images = sorted({sheet.image for sheet in sheets if sheet.frame in frames.get(sheet.sha256, ())})
        logs = waiting_together(lambda image: self.stored.read(*image), images)
        self.logs = defaultdict(list, zip(images, logs, strict=True))
        self.owned: dict[int, set[int]] = defaultdict(set)
        """The numbers that each new sheet has inherited."""

    def _bound(self, sheets: Sequence[PlacedImage]) -> Binding:
        return Binding(self.job.name, self.job.source, sheets)

    def _last_run(self, proofs: Proofs | None) -> Binding:
        if proofs:
            return Binding(proofs.job.name, proofs.job.source, sheets_of(proofs.as_scanned))
        for number in range(last_revision(self.home), 0, -1):
            if receipt := self.home.load_cached(f"revisions/{number:04}/{RECEIPT}", Receipt):
                touched = self.stored.touched(set(receipt.scans.values()))
                return self._bound(
                    [
                        PlacedImage(file=file, frame=frame, sha256=sha, as_read=record_key(sha, frame, self.job.pages))
                        for file, sha in receipt.scans.items()
                        for frame in (self.stored.frames(sha) if sha in touched else [0])
                    ]
                )
        return self._bound([])

    def shares(self) -> list[Share]:
        olds = [*self.old.sheets, *self.absent]
        had = [self.old.own(index, self.logs[sheet.image]) for index, sheet in enumerate(self.old.sheets)]
        had += map(self._own_alone, self.absent)
        corrected = {index for index, log in enumerate(had) if in_force(log)}
        heirs = Succession(olds, self.new.sheets, self._text, corrected, len(self.absent)).heirs
        after = Remembered()
        for index, (sheet, log) in enumerate(zip(olds, had, strict=True)):
            if index in heirs:
                self._hand_down(sheet, log, heirs[index])
                if sheet.image != (heir := self.new.sheets[heirs[index]]).image:
                    after.replaced.append((self._settled(sheet, log), heir))
            elif index in corrected:
                after.corrected.append(self._settled(sheet, log))
        for was, became in self.former.replaced:
            index = self.old.index.get((became.file, became.frame), -1)
            if index in heirs and olds[index].image == became.image:
                self._hand_down(was, self._own_alone(was), heirs[index], since=was.last_correction)
        spoken_for = {(sheet.image, entry.number) for sheet, log in zip(olds, had, strict=True) for entry in log}
        forebears = {heir: olds[index] for index, heir in heirs.items()}
        shares = self._with_the_rest(spoken_for, forebears)
        for share in shares:
            if in_force(share.own):
                sheet = self.new.sheets[self.new.index[share.ref.file.key, share.ref.frame]]
                after.corrected.append(self._settled(sheet, share.own))
        if not after == self.kept.before == self.kept.after:
            kept = FormerScans(proofs_written=self.proofs_written, before=self.former, after=after)
            self.home.write(FORMER, kept.to_json())
        return shares

    def _with_the_rest(
        self, spoken_for: set[tuple[tuple[str, int], int]], forebears: dict[int, PlacedImage]
    ) -> list[Share]:
        """What no sheet has inherited was made in another job, or on a book that has only now joined this one."""
        inherited = {(self.new.sheets[index].image, number) for index, own in self.owned.items() for number in own}

        def takes(index: int, entry: Correction) -> bool:
            image, was = self.new.sheets[index].image, forebears.get(index)
            if (image, entry.number) in inherited or index not in self.new.owners(image, entry):
                return False
            if (image, entry.number) in spoken_for:  # its page has left, and may be back under another name
                return was is None and self.new.has_neighbours_of(index, entry)
            if was and was.image == image and entry.number in (was.others or ()):
                # Only another job's is weighed again, since more of the book may have arrived.
                return entry.place is not None and entry.place.job != self.job.name
            return True

        shares = []
        for index, sheet in enumerate(self.new.sheets):
            if not (log := self.logs[sheet.image]):
                continue
            numbers = self.owned[index] | {entry.number for entry in log if takes(index, entry)}
            own = with_undoings(log, numbers)
            shares.append(Share(self.refs[sheet.file, sheet.frame], own, _others(log, own)))
        return shares

    def _own_alone(self, sheet: PlacedImage) -> list[Correction]:
        """Of a sheet that is in no run: what it had, and what this job's desk has added."""
        log = self.logs[sheet.image]
        numbers = {entry.number for entry in log if entry.number <= sheet.last_correction} - set(sheet.others or ())
        added = (entry for entry in log if entry.number > sheet.last_correction and entry.place)
        here = self.job.name, sheet.file
        return with_undoings(
            log, numbers | {e.number for e in added if e.place and (e.place.job, e.place.file) == here}
        )

    def _settled(self, sheet: PlacedImage, own: Sequence[Correction]) -> PlacedImage:
        log = self.logs[sheet.image]
        return sheet.model_copy(update={"last_correction": last_number(log), "others": _others(log, own)})

    def _hand_down(self, sheet: PlacedImage, own: Sequence[Correction], index: int, since: int = 0) -> None:
        """Copies what the heir's scan lacks, so a run that is repeated or has a twin adds nothing twice."""
        heir = self.new.sheets[index]
        if sheet.image == heir.image:
            self.owned[index] |= {entry.number for entry in own}
            return
        if last_number(own) <= since:
            return
        signed = {"place": self.new.place(index), "scan": heir.file}
        for copy in self._copies(sheet, in_force(own), heir):
            self._add(heir, copy.model_copy(update=signed))
        origins = {_origin(sheet, entry) for entry in own if entry.edits}
        self.owned[index] |= {entry.number for entry in self.logs[heir.image] if _origin(heir, entry) in origins}
        # What was undone here may be in force there, if the page has had that scan before.
        gone = undone(own)
        kept = {_origin(sheet, entry) for entry in own if entry.stranded or entry.number not in gone}
        undoings = {_origin(sheet, entry): gone[entry.number] for entry in own if entry.number in gone}
        for entry in in_force(self.logs[heir.image]):
            if (origin := _origin(heir, entry)) in undoings and origin not in kept:
                undoing = {"undoes": entry.number, "origin": _origin(sheet, undoings[origin])}
                self._add(heir, undoings[origin].model_copy(update=signed | undoing))

    def _copies(self, sheet: PlacedImage, corrections: Sequence[Correction], heir: PlacedImage) -> list[Correction]:
        copies = [entry.model_copy(update={"origin": _origin(sheet, entry)}) for entry in corrections]
        same = self._same_pixels(sheet, heir)
        if not same:
            if same is not None:  # the new scan is what the mark asked for
                copies = [
                    entry.model_copy(update={"edits": [edit for edit in entry.edits if not isinstance(edit, Rescan)]})
                    for entry in copies
                ]
            rescanned = Rescanned(self._pages(sheet), self._pages(heir))
            copies = [copy for entry in copies for copy in rescanned.carry(entry)]
        log = self.logs[heir.image]
        there = {_origin(heir, entry) for entry in log if entry.origin is None}
        # A copy in parts is completed, should a run have been killed between them.
        parts = {origin: list(group) for origin, group in groupby(copies, lambda copy: copy.origin)}
        return [
            copy
            for origin, group in parts.items()
            if origin not in there
            for copy in group[sum(entry.origin == origin for entry in log) :]
        ]

    def _add(self, sheet: PlacedImage, copy: Correction) -> None:
        log = self.logs[sheet.image]
        said = {"origin", "edits", "undoes", "stranded"}
        while not any(
            e.origin == copy.origin and e.model_dump(include=said) == copy.model_dump(include=said) for e in log
        ):
            new = copy.model_copy(update={"number": last_number(log) + 1})
            log[:] = [*log, new] if self.stored.add(*sheet.image, new) else self.stored.read(*sheet.image, log)

    def _same_pixels(self, one: PlacedImage, other: PlacedImage) -> bool | None:
        """None if nothing stored can tell."""
        if one.pixels and other.pixels:
            return one.pixels == other.pixels
        # An earlier release kept no hash of the pixels, but the same pixels give the same reading and thumbnails.
        keys = [record_key(*sheet.image, self.job.pages) for sheet in (one, other)]
        then, now = (self.library.store.load_cached(key, PageRecord) for key in keys)
        if then and now and then.pixels and now.pixels:
            return then.pixels == now.pixels
        before, after = (self.library.stored_thumbnail(key, 0) for key in (keys[0] if then else one.as_read, keys[1]))
        if then is None or now is None:  # another engine may have straightened it otherwise
            return True if before and before == after else None
        signs = {_untagged(then.pages) == _untagged(now.pages)} if then.pages[0].blocks else set()
        if before and after:
            if before != after:
                return False
            signs.add(True)
        return signs.pop() if len(signs) == 1 else None

    def _pages(self, sheet: PlacedImage) -> list[Page]:
        record = self.library.store.load_cached(sheet.as_read, PageRecord) if sheet.as_read else None
        return record.pages if record else []

    def _text(self, sheet: PlacedImage) -> str:
        return "".join("".join(page.text for page in self._pages(sheet)).split())


def _origin(sheet: PlacedImage, correction: Correction) -> Origin:
    return correction.origin or Origin(sha256=sheet.sha256, frame=sheet.frame, number=correction.number)


def _others(log: Sequence[Correction], own: Sequence[Correction]) -> tuple[int, ...]:
    return tuple(sorted({entry.number for entry in log} - {entry.number for entry in own}))


def _untagged(pages: Sequence[Page]) -> list[Page]:
    """The resolution is a tag."""
    return [page.model_copy(update={"dpi": None}) for page in pages]
