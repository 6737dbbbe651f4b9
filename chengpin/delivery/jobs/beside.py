"""The files beside job.toml: each is read as a list, used by the line, or named as unused."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property

from chengpin.core.errors import Problem
from chengpin.core.messages import Catalogue, Message, listed
from chengpin.intake.catalog import Row, is_catalog, no_header
from chengpin.intake.job_file import NAME as JOB_FILE
from chengpin.intake.kinds import may_hold_pages
from chengpin.intake.lists import Found, Kind, Lists, is_named_as_a_list
from chengpin.storage import Store

message = Catalogue(__name__)


class Beside:
    def __init__(self, job: Store, keys: Iterable[str], read: Callable[[str], bytes]) -> None:
        self._job, self._read = job, read
        self.keys = {key for key in keys if "/" not in key and key.lower() != JOB_FILE and not may_hold_pages(key)}
        """Those that are accounted for here. Folders and stray scans are left to the choice of scans."""
        self._left = dict.fromkeys(sorted(self.keys))
        self._sheets_read: dict[str, set[str]] = {}

    @cached_property
    def _lists(self) -> Lists:
        return Lists(self._job, self.keys, self._read)

    def use(self, keys: Iterable[str]) -> None:
        for key in keys:
            self._left.pop(key, None)

    def rows(
        self, kind: Kind, kinds: Sequence[Kind], problems: list[Problem], *, needed: bool, optional: bool
    ) -> tuple[list[Row], bool]:
        """The rows of the job's list of this kind, and whether they are surely all.

        It is `needed` if job.toml names no item, and `optional` if the job can do without any.
        """
        found = self._lists.of(kind, kinds)
        lists = [one for one in found if one.sure]
        if needed and not any(one.rows for one in lists):
            lists = found
        for one in lists:
            problems += one.problems
            self._sheets_read.setdefault(one.key, set()).update(one.sheets)
        self.use(one.key for one in lists)
        filled = [one for one in lists if one.rows]
        if len(filled) > 1 and not (kind.additive and all(is_catalog(one.key, kind.stems) for one in filled)):
            problems.append(self._several(filled))
            return [], False
        unreadable = self._may_be(kind, kinds, missed=not (filled or optional), needed=needed)
        problems += unreadable
        return [row for one in filled for row in one.rows], not unreadable

    def _several(self, lists: Collection[Found]) -> Problem:
        keys = [one.key for one in lists]
        return Problem.of(self._job.url(), message("catalogue.several", files=listed(keys)))

    def _may_be(self, kind: Kind, kinds: Sequence[Kind], *, missed: bool, needed: bool) -> list[Problem]:
        """The faults of files that cannot be read and may be this list: by their name, or as it is `missed`."""
        faults = dict(self._lists.unreadable)
        headless = self._lists.headless()
        for key, file in self._lists.files.items():
            is_note = key.lower().endswith(".txt") and not key.lower().endswith(".csv.txt")
            suspect = (key in headless or is_named_as_a_list(key)) and (needed or not is_note)
            if missed and suspect and key in self._left and not any(file.headers(other.model) for other in kinds):
                faults[key] = [no_header(file.where)]
        problems = []
        for key, own in faults.items():
            usual = next((other for other in kinds if is_catalog(key, other.stems)), None)
            if usual == kind:
                problems += own
            elif not usual and (missed or (is_named_as_a_list(key) and kind == kinds[0])):
                problems += [Problem.of(p.where, message("catalogue.perhaps-none", problem=p.message)) for p in own]
        return problems

    def unused(self) -> list[Problem]:
        named = [Problem.of(self._job.url(key), self._why_unused(key)) for key in self._left]
        for key, read in self._sheets_read.items():
            named += [
                Problem.of(f"{self._job.url(key)} [{sheet}]", message("catalogue.sheet-unused"))
                for sheet in self._lists.files[key].filled_sheets()
                if sheet not in read
            ]
        return named

    def _why_unused(self, key: str) -> Message:
        if key in self._lists.unreadable:
            return message("unused.table-unreadable")
        if key in self._lists.files and not key.lower().endswith(".txt"):
            return message("unused.table")
        return message("unused.file")
