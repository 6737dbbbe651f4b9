"""A job as a run would find it, before any page is read: its items, their pages in order, and every problem."""

from collections import OrderedDict
from dataclasses import dataclass, field
from threading import Lock

from chengpin.core import progress
from chengpin.core.apart import Died, apart
from chengpin.core.errors import BadInput, Problem, gathered_into
from chengpin.core.messages import Catalogue
from chengpin.delivery.inspecting.by_itself import ScannedItem
from chengpin.delivery.jobs.job import JobRefused, is_job_name
from chengpin.delivery.revisions.identity import refuse_if_name_is_taken
from chengpin.delivery.workspace import Workspace
from chengpin.intake.opening import open_apart
from chengpin.intake.scans import Scan, ScanFile
from chengpin.lines.one_round import problems_of_opened
from chengpin.lines.scanned import ScannedJob, load_scanned
from chengpin_app.room.chores import Chore

message = Catalogue(__name__)

_FILES_A_PROCESS = 100
_MOST_KEPT = 6
_SECONDS_FOR_FILMS = 12 * 3600


@dataclass
class Preview:
    listing: str
    chore: Chore = field(default_factory=lambda: Chore("核对任务"))
    items: list[ScannedItem] = field(default_factory=list)
    others: list[tuple[str, ScanFile]] = field(default_factory=list)
    """Items without pages, such as films."""
    problems: list[Problem] = field(default_factory=list)
    unused: list[Problem] = field(default_factory=list)
    opened: dict[ScanFile, Scan | BadInput] = field(default_factory=dict)
    _sound: dict[str, Scan] = field(default_factory=dict)

    def is_sound(self, file: ScanFile) -> bool:
        return file.key in self._sound

    def scan_at(self, key: str) -> Scan | None:
        return self._sound.get(key)

    def before_gap(self, scan: Scan, said: str) -> str:
        """The file that missing pages follow. A finding lies on the one after the gap, unless the gap is at the end."""
        for item in self.items:
            keys = [sheet.scan.file.key for sheet in item.sheets]
            if scan.file.key in keys and (index := keys.index(scan.file.key)):
                is_at_end = index == len(keys) - 1 and keys[index - 1].partition("/")[2] not in said
                return keys[index if is_at_end else index - 1]
        return ""

    def make(self, source: str, destination: str, known: dict[ScanFile, Scan | BadInput]) -> None:
        """What the lists say shows at once, and what the files hold as they are opened."""
        try:
            job = load_scanned(source, destination)
        except JobRefused as refusal:
            job = ScannedJob(refusal.job, [], refusal.problems, None, refusal.draft)
        except BadInput as error:
            self.problems = error.problems
            return
        self.problems, self.unused, self.others = list(job.problems), list(job.job.unused), job.without_pages()
        self.opened = {file: known[file] for file in job.files if file in known}
        self._show(job)
        new = [file for file in job.files if file not in self.opened]
        for start in range(0, len(new), _FILES_A_PROCESS):
            progress.report("验收扫描件", start, len(new))
            some = new[start : start + _FILES_A_PROCESS]
            self.opened |= dict(zip(some, open_apart(some, Workspace(destination).scan_cache), strict=True))
        self._show(job)
        self.problems = list(dict.fromkeys([*self.problems, *self._in_files(job)]))

    def _show(self, job: ScannedJob) -> None:
        """A file that is not known to open holds its place with one image."""
        self._sound = {file.key: scan for file, scan in self.opened.items() if isinstance(scan, Scan)}
        scans = {file: self.scan_at(file.key) or Scan(file=file, sha256=file.key, frames=[0]) for file in job.files}
        self.items = job.items(scans)[0]

    def _in_files(self, job: ScannedJob) -> list[Problem]:
        scans = list(self._sound.values())
        problems = [one for error in self.opened.values() if isinstance(error, BadInput) for one in error.problems]
        described, cache = job.loaded or job.draft, Workspace(job.job.destination).scan_cache
        if getattr(described, "recordings", None):
            try:
                return problems + apart(_SECONDS_FOR_FILMS, problems_of_opened, job.job, scans, described, cache)
            except Died as error:
                return [*problems, Problem.of(job.job.source, message("room.films-unreadable", error=error))]
        problems += problems_of_opened(job.job, scans, described, cache)
        if scans and is_job_name(job.job.name):
            with gathered_into(problems):
                refuse_if_name_is_taken(job.job, scans)
        return problems


class Previews:
    def __init__(self, destination: str) -> None:
        self._destination, self._lock = destination, Lock()
        self._kept: OrderedDict[str, Preview] = OrderedDict()
        self._counts: dict[str, tuple[str, int]] = {}

    def of(self, source: str, listing: str) -> Preview:
        """It may still be in the making."""
        with self._lock:
            old = self._kept.get(source)
            if is_new := old is None or old.listing != listing or bool(old.chore.error):
                self._begin(source, listing, old)
            self._kept.move_to_end(source)
            if len(self._kept) > _MOST_KEPT:
                self._kept.popitem(last=False)[1].chore.stopping = True
            preview = self._kept[source]
        preview.chore.ended.wait(2 * is_new)
        return preview

    def last(self, source: str) -> Preview | None:
        return self._kept.get(source)

    def problems(self, source: str, listing: str) -> int:
        """How many were found, if anybody has looked at the job as it is now."""
        seen, count = self._counts.get(source, ("", 0))
        return count * (seen == listing)

    def _begin(self, source: str, listing: str, old: Preview | None) -> None:
        preview = self._kept[source] = Preview(listing)
        if old:
            old.chore.stopping = True

        def make() -> None:
            preview.make(source, self._destination, dict(old.opened) if old else {})
            if not preview.chore.stopping:
                self._counts[source] = listing, len(preview.problems)

        preview.chore.start(make)
