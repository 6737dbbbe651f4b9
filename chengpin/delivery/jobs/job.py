"""The part of a job that every line shares."""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from pydantic import BaseModel, BeforeValidator, Field

from chengpin.checking.tree import Standard
from chengpin.core import limits
from chengpin.core.errors import BadInput, Problem, SetupProblem, gathered_into
from chengpin.core.messages import Catalogue, Message
from chengpin.delivery.jobs.announced import outstanding
from chengpin.delivery.jobs.beside import Beside
from chengpin.delivery.jobs.lacking import CollationOptions
from chengpin.delivery.jobs.site_address import as_site_address
from chengpin.intake.catalog import CATALOG_STEMS
from chengpin.intake.fields import by_field, drafted, filled, unknown_name
from chengpin.intake.job_file import JobFile
from chengpin.intake.listing import job_entries, unclear_start
from chengpin.intake.lists import NAMING_FIELDS, Kind
from chengpin.intake.names import is_litter, is_reserved, natural_order
from chengpin.intake.scans import ScanFile
from chengpin.intake.selection import COMPANIONS, ScanOptions, Selection, select_scans
from chengpin.intake.values import Text, as_text, isbn_is_valid
from chengpin.ocr.engines.models import model_files
from chengpin.ocr.profiles.choice import profile_of
from chengpin.ocr.reference.text import reference_at
from chengpin.ocr.settings import PageSettings
from chengpin.storage import Store, open_store

message = Catalogue(__name__)

M = TypeVar("M", bound=BaseModel)


class DiscOptions(BaseModel, frozen=True):
    images: bool = False


class ArchiveOptions(BaseModel, frozen=True):
    bag: bool = False


class SiteOptions(BaseModel, frozen=True):
    publish: bool = False
    name: Text = ""
    iiif: Annotated[str, BeforeValidator(as_site_address)] = ""


class ReviewOptions(BaseModel, frozen=True):
    sign_off: bool = False
    error_limit: float = Field(default=0.3, gt=0, le=100)
    """Per mille, where the standard states none."""
    replace_revision: int = Field(default=0, ge=0)
    """The operator's word that the next revision may lose what this one delivered."""


class PageClaim(BaseModel, frozen=True):
    """A row names this page of a book with fewer files than that, so the files must be opened to tell."""

    where: str
    column: str
    page: int
    files: list[ScanFile]


class Job(BaseModel, frozen=True):
    line: str
    name: str
    source: str
    destination: str
    pages: PageSettings
    waivers: dict[str, str]
    discs: DiscOptions = DiscOptions()
    archive: ArchiveOptions = ArchiveOptions()
    site: SiteOptions = SiteOptions()
    review: ReviewOptions = ReviewOptions()
    scans: ScanOptions = ScanOptions()
    collation: CollationOptions = CollationOptions()
    unused: tuple[Problem, ...] = ()
    """The job's files that are not delivered and stop nothing, each with the reason. The report lists them."""
    page_claims: tuple[PageClaim, ...] = Field((), exclude=True)


class JobRefused(BadInput):
    """With as much of the job as could be read, so that its files can be examined in the same round."""

    job: Job
    files: Sequence[ScanFile]
    draft: BaseModel | None
    """The line's job, where the line has more to say of opened files."""


@dataclass(frozen=True)
class Described(Generic[M]):
    """A row or a table. One with faults still gets the checks that its sound fields allow."""

    value: M
    where: str
    faulty: frozenset[str] = frozenset()
    """Fields that are wrong or missing, and are empty in `value`."""

    def sound(self, *fields: str) -> bool:
        return self.faulty.isdisjoint(fields)


def is_job_name(name: str) -> bool:
    return not re.search(r'^[._]|[. ]$|[\\/:*?"<>|\x00-\x1f]', name) and 0 < len(name.encode(errors="replace")) <= 200


def name_and_line(job: Store) -> tuple[str, str]:
    """The name is its folder under a destination. Each is empty if the job file gives none that will do."""
    try:
        file = JobFile.read(job, lenient=True)
    except BadInput:
        return "", ""
    name = _stated_name(file, job)
    return name if is_job_name(name) else "", file.line


def _stated_name(file: JobFile, job: Store) -> str:
    return str(file.tables.get("name", "")).strip() or job.name


class JobReader:
    """Reads a job for a line, gathering problems so that `finish` reports them all at once."""

    def __init__(
        self, source: str, destination: str, standard: Standard, tables: list[str], lists: Sequence[Kind] = ()
    ) -> None:
        """`tables` are the line's own in job.toml. A line with more than a catalogue gives its `lists`, that first."""
        self.store = open_store(source)
        self.file = JobFile.read(self.store, lenient=True)
        self.problems: list[Problem] = list(self.file.problems)
        self.item_problems: set[Problem] = set()
        """Those of them that concern one item only."""
        if self.file.line and self.file.line != standard.line:
            # All else that this line would say of the job is wrong, and no file needs mending.
            said = message("job.other-flow", own=self.file.line, line=standard.line)
            raise BadInput.of_setup(self.file.locator()("line"), said)
        listed = {entry.key: entry for entry in job_entries(self.store)}
        self.entries = {key: entry for key, entry in listed.items() if not is_litter(key)}
        if missing := outstanding(self.store, listed):
            said = message("job.upload-unfinished", count=len(missing), first=missing[0])
            self.problems.append(SetupProblem.of(self.store.url(), said))
        for key in dict.fromkeys(filter(None, map(unclear_start, self.entries))):
            self.report(self.store.url(key), message("job.file-name-encoding"))
        known = ["format_version", "line", "name", "scans", "pages", "discs", "site", "review", "waivers"]
        known += ["collation", "archive", *tables]
        locate = self.file.locator()
        if as_text(self.file.tables.get("format_version", 1)) != "1":
            raise BadInput.of(locate("format_version"), message("job.later-release"))
        self.problems += [unknown_name(locate(key), key, known) for key in self.file.tables if key not in known]
        if not self.file.line:
            self.report(locate("line"), message("job.other-line", line=standard.line))
        self.job = Job(
            line=standard.line,
            name=self._name(),
            source=self.store.url(),
            destination=open_store(destination).url(),
            scans=self.settings("scans", ScanOptions),
            pages=self.settings("pages", PageSettings),
            discs=self.settings("discs", DiscOptions),
            archive=self.settings("archive", ArchiveOptions),
            site=self.settings("site", SiteOptions),
            review=self.settings("review", ReviewOptions),
            collation=self.settings("collation", CollationOptions),
            waivers=self._waivers(standard),
        )
        if self.store.sub("scans").holds(open_store(destination)):
            self.report(self.job.destination, message("job.destination-in-scans"))
        with self.gathering():
            model_files(self.job.pages.models)
        with self.gathering():
            own = {"profile": standard.line} if standard.line in ("newspaper", "guji") else {}
            profile_of(self.job.pages.model_copy(update=own))
        self.lists_are_whole = True
        """False once a list could not be read, when what seems to be missing may stand in it."""
        self._kinds = list(lists)
        self._scans: list[ScanFile] = []
        self._beside = Beside(self.store, self.entries, self._read)
        self._named_beside: list[Problem] = []
        if self.job.pages.reference:
            self._find_reference(self.job.pages.reference.strip(), locate("pages"))

    def _find_reference(self, name: str, where: str) -> None:
        """Only a file of the job will do, so that a job travels whole."""
        if name not in self.entries:
            self.report(where, message("job.no-reference", name=name))
        else:
            self._beside.use([name])
            with self.gathering():
                reference_at(self.store.url(name))
        pages = self.job.pages.model_copy(update={"reference": self.store.url(name) if name in self.entries else ""})
        self.job = self.job.model_copy(update={"pages": pages})

    def report(self, where: str, message: Message) -> None:
        self.problems.append(Problem.of(where, message))

    def complain(self, where: str, zh: str, en: str) -> None:
        """Like `report`, for texts that no catalogue holds."""
        self.problems.append(Problem(where, zh, en))

    def check_isbn(self, isbn: str, where: str, rule: str) -> None:
        """Complains of a wrong check digit, unless the job waives the rule that would find it."""
        if isbn and not isbn_is_valid(isbn) and rule not in self.job.waivers:
            self.report(where, message("job.isbn-check-digit", isbn=isbn, rule=rule))

    def read(self, key: str) -> bytes:
        """A file that the job names, and so uses."""
        self._beside.use([key])
        self._name_unused_beside()
        return self._read(key)

    def _name_unused_beside(self) -> None:
        stale, self._named_beside = set(self._named_beside), self._beside.unused()
        self.job = self.job.model_copy(update={"unused": tuple(p for p in self.job.unused if p not in stale)})
        self.leave_unused(self._named_beside)

    def _read(self, key: str) -> bytes:
        limits.refuse_if_over(self.store.url(key), self.entries[key].size, limits.CATALOG_BYTES)
        try:
            return self.store.read(key)
        except (FileNotFoundError, PermissionError) as error:
            raise BadInput.of(self.store.url(key), message("job.file-unreadable")) from error

    def gathering(self) -> AbstractContextManager[None]:
        return gathered_into(self.problems)

    def finish(self, draft: BaseModel | None = None) -> None:
        if self.problems:
            refusal = JobRefused(dict.fromkeys(self.problems))
            refusal.job, refusal.files, refusal.draft = self.job, self._scans, draft
            raise refusal

    def claim_pages(self, claims: Iterable[PageClaim]) -> None:
        doubtful = (claim for claim in claims if 0 < len(claim.files) < claim.page)
        self.job = self.job.model_copy(update={"page_claims": (*self.job.page_claims, *doubtful)})

    def settings(self, table: str, model: type[M]) -> M:
        """A table of options. The default stands in for one with a problem, so that reading can go on."""
        locate = self.file.locator(table)
        named = by_field(model, self._table(table).items(), locate, self.problems)
        return filled(model, named, locate(""), self.problems) or drafted(model, named)[0]

    def items(
        self,
        model: type[M],
        shared: str,
        repeated: str,
        *,
        catalog: Collection[str] = CATALOG_STEMS,
        optional: bool = False,
    ) -> list[tuple[M | None, str]]:
        """As `described`, but None for an item with problems."""
        found = self.described(model, shared, repeated, catalog=catalog, optional=optional)
        return [(None if item.faulty else item.value, item.where) for item in found]

    def described(
        self,
        model: type[M],
        shared: str,
        repeated: str,
        *,
        catalog: Collection[str] = CATALOG_STEMS,
        optional: bool = False,
    ) -> list[Described[M]]:
        """Items are the catalogue's rows and the [[repeated]] tables, with [shared] filling their gaps.

        Where there are none of those, [shared] is the only item, unless items are `optional`.
        A catalogue that cannot be read is one item with every field faulty.
        """
        defaults = (
            by_field(model, self._table(shared).items(), self.file.locator(shared), self.problems) if shared else {}
        )
        given = []
        tables = self.file.tables.get(repeated, [])
        for index, table in enumerate(tables if isinstance(tables, list) else [tables]):
            locate = self.file.locator(repeated, index)
            values = table.items() if isinstance(table, dict) else [(str(table), "")]
            given.append((by_field(model, values, locate, self.problems), locate("")))
        kind = next((kind for kind in self._kinds if kind.model is model), Kind(catalog, model))
        needed = not (optional or given or NAMING_FIELDS & defaults.keys())
        rows, whole = self._beside.rows(kind, self._kinds or [kind], self.problems, needed=needed, optional=optional)
        self._name_unused_beside()
        for row in rows:
            given.append((by_field(model, row.values, lambda _, where=row.where: where, self.problems), row.where))  # type: ignore[misc]
        if not given and whole and not optional:
            given = [({}, self.file.locator(shared)(""))]
        known, items = len(self.problems), []
        for named, where in given:
            if value := filled(model, defaults | named, where, self.problems):
                items.append(Described(value, where))
            else:
                value, faulty = drafted(model, defaults | named)
                items.append(Described(value, where, faulty))
        self.item_problems.update(self.problems[known:])
        if not whole:
            self.lists_are_whole = False
            shared_faults: list[Problem] = []
            filled(model, defaults, "", shared_faults)
            self.problems += [problem for problem in shared_faults if problem.where]  # the rest may be in its rows
            items.append(Described(drafted(model, {})[0], self.store.url(), frozenset(model.model_fields)))
        return items

    def take(self, suffixes: tuple[str, ...]) -> dict[str, ScanFile]:
        """The files of another kind under scans/, by their path there. `scans` no longer sees them."""
        keys = [key for key in self._keys_under_scans() if key.lower().endswith(suffixes)]
        return {
            key.partition("/")[2]: ScanFile(folder=self.store.url(), key=key, version=self.entries.pop(key).version)
            for key in natural_order(keys)
        }

    def take_folders(self, marker: str) -> dict[str, ScanFile]:
        """Like `take`, for each folder that has a file of this name. That file stands for the whole folder."""
        markers = {
            key: entry
            for key, entry in self.entries.items()
            if re.fullmatch(f"(?i:scans)/(.+/)?{re.escape(marker)}", key)
            and not self.job.scans.leaves_out(key.partition("/")[2])
        }
        folders = tuple(key.removesuffix(marker) for key in markers)
        self.entries = {key: entry for key, entry in self.entries.items() if not key.startswith(folders)}
        return {
            key.partition("/")[2]: ScanFile(folder=self.store.url(), key=key, version=entry.version)
            for key, entry in markers.items()
        }

    def has_scans(self) -> bool:
        return bool(self._keys_under_scans())

    def _keys_under_scans(self) -> list[str]:
        keys = (
            key for key in self.entries if key.lower().startswith("scans/") and not key.lower().endswith(COMPANIONS)
        )
        return [key for key in keys if not self.job.scans.leaves_out(key.partition("/")[2])]

    def _selection(self) -> Selection:
        entries = {key: entry for key, entry in self.entries.items() if key not in self._beside.keys}
        return select_scans(self.store, entries, self.job.scans)

    def do_without_scans(self) -> None:
        """For a job of films or finished books alone, whose other files are still to be named."""
        self.leave_unused(self._selection().unused)

    def scans(self) -> dict[str, ScanFile]:
        """By their path under scans/, in natural order."""
        selection = self._selection()
        self.problems += selection.problems
        self.leave_unused(selection.unused)
        self._scans = list(selection.scans.values())
        return selection.scans

    def leave_unused(self, files: Iterable[Problem]) -> None:
        self.job = self.job.model_copy(update={"unused": tuple(dict.fromkeys([*self.job.unused, *files]))})

    def _table(self, name: str) -> dict[str, Any]:
        table = self.file.tables.get(name, {})
        if isinstance(table, dict):
            return table
        self.report(self.file.locator()(name), message("job.not-a-table", name=name))
        return {}

    def _name(self) -> str:
        name = _stated_name(self.file, self.store)
        if not is_job_name(name):
            self.report(self.file.locator()("name"), message("job.name-invalid", name=name))
        elif os.name == "nt" and is_reserved(name):
            self.report(self.file.locator()("name"), message("job.name-reserved", name=name))
        return name

    def _waivers(self, standard: Standard) -> dict[str, str]:
        def flat(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
            for key, value in table.items():  # an id without quotes is a nest of tables
                yield from flat(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]

        waivers, locate = {}, self.file.locator("waivers")
        for rule, reason in flat(self._table("waivers")):
            if rule not in standard.rules:
                self.problems.append(unknown_name(locate(rule), rule, standard.rules))
            elif not isinstance(reason, str) or not reason.strip():
                self.report(locate(rule), message("job.waiver-without-reason", rule=rule))
            else:
                waivers[rule] = as_text(reason)
        return waivers
