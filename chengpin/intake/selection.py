"""Which files are a job's pages. Every other file stops the job, or is named as not used."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from pydantic import BaseModel, Field

from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.intake.archives import as_folders, is_zip, members
from chengpin.intake.doubles import Doubling, find_doubles
from chengpin.intake.job_file import NAME, JobFile
from chengpin.intake.kinds import COMPANIONS, is_readable, kind_of, may_hold_pages, not_used, unreadable
from chengpin.intake.names import natural_order
from chengpin.intake.patterns import Patterns
from chengpin.intake.readings.beside import MissingReadings, ReadingFormat, is_named_as_a_reading
from chengpin.intake.readings.choice import lacking, unclaimed, with_readings
from chengpin.intake.scans import ScanFile, count_pages
from chengpin.intake.values import Texts
from chengpin.storage import Entry, Store

__all__ = ["COMPANIONS", "ScanOptions", "Selection", "Sifted", "select_scans", "sift"]

message = Catalogue(__name__)

_LISTS = (".csv", ".tsv", ".xls", ".xlsx", ".xlsm", ".xlsb", ".et", ".ods", ".csv.txt", ".tsv.txt")
"""Beside job.toml these may be catalogues, which are accounted for where they are read."""
_DESTINATION = {"_records", "_runs", "_corrections", "_labels", "_site", "_cache", "_inspections", "_checks"}
_patterns = lru_cache(maxsize=16)(Patterns)


class ScanOptions(BaseModel, frozen=True):
    """[scans] in job.toml."""

    only: Texts = Field([], title="only|只用")
    skip: Texts = Field([], title="skip|跳过|不用")
    all_different: bool = Field(False, title="all_different|都是不同的页")
    """Files that seem to repeat others do not."""
    readings: ReadingFormat = Field("none", title="readings|已有的识别结果")
    """Another program's reading beside a scan is taken in the place of ours."""
    missing_readings: MissingReadings = Field("stop", title="missing_readings|缺少识别结果时")

    def leaves_out(self, path: str) -> bool:
        """For a path under scans/. `only` may want a part of a ZIP, and so never leaves out the whole."""
        unwanted = self.only and not is_zip(path) and not _patterns(tuple(self.only)).match(path)
        return bool(unwanted) or _patterns(tuple(self.skip)).match(path)

    def lacks_reading(self, file: ScanFile) -> bool:
        return self.readings != "none" and not file.readings

    def on_missing_readings(self, files: Iterable[ScanFile]) -> tuple[list[Problem], list[Problem]]:
        """What stops the work, and what is only noted."""
        stops = self.missing_readings == "stop"
        said = lacking(list(filter(self.lacks_reading, files)), self.readings, stops=stops)
        return (said, []) if stops else ([], said)


@dataclass(frozen=True)
class Selection:
    scans: dict[str, ScanFile]
    """By their path under scans/, in reading order."""
    problems: list[Problem]
    unused: list[Problem]
    """Files that are left out and stop nothing, each with the reason."""


@dataclass
class Sifted:
    """Files by what becomes of them, each under its key."""

    scans: dict[str, ScanFile] = field(default_factory=dict)
    """By their path, in reading order. A ZIP stands in it as the folder that it would unpack to."""
    skipped: list[str] = field(default_factory=list)
    companions: list[str] = field(default_factory=list)
    unreadable: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    """Of archives."""
    doubling: Doubling | None = None
    readings: list[str] = field(default_factory=list)
    """Those that no scan takes."""


def sift(store: Store, entries: Mapping[str, Entry], options: ScanOptions) -> Sifted:
    """`entries` are by their path from the folder of scans, which is where patterns start."""
    sifted, files = Sifted(), {}
    for path, entry in entries.items():
        if not is_zip(path) or options.leaves_out(path) or _has_parts(path, entries):
            files[path] = entry
            continue
        try:
            files |= {path + member.key.removeprefix(entry.key): member for member in members(store, entry)}
        except BadInput as error:
            # One that cannot be opened stops nothing where `only` does not speak of it.
            named = (pattern.replace("\\", "/").lower().partition(".zip/")[0] + ".zip" for pattern in options.only)
            if options.only and not Patterns([*options.only, *named]).match(path):
                sifted.skipped.append(entry.key)
            else:
                sifted.problems += error.problems
    found = {
        path: ScanFile(folder=store.url(), key=entry.key, version=entry.version)
        for path, entry in files.items()
        if not options.leaves_out(path) and is_readable(path)
    }
    if options.readings != "none":
        # `only` chooses scans, and their readings come with them.
        kept = {path: entry for path, entry in files.items() if not _patterns(tuple(options.skip)).match(path)}
        found = with_readings(found, kept, options.readings)
    used = {file.key for scan in found.values() for file in (scan, *scan.readings)}
    for path, entry in files.items():
        if entry.key in used:
            continue
        if options.leaves_out(path):
            sifted.skipped.append(entry.key)
        elif is_named_as_a_reading(path):
            sifted.readings.append(entry.key)
        else:
            (sifted.companions if path.lower().endswith(COMPANIONS) else sifted.unreadable).append(entry.key)
    paths: dict[str, str] = {}
    for path in sorted(found):
        unpacked = as_folders(path)
        paths[path if unpacked in found or unpacked in paths else unpacked] = path
    sifted.scans = {name: found[paths[name]] for name in natural_order(paths)}
    if not options.all_different:
        sizes = {paths[name]: files[paths[name]].size for name in sifted.scans}
        sifted.doubling = find_doubles(sizes, lambda path: count_pages(found[path]))
    return sifted


def _has_parts(path: str, paths: Collection[str]) -> bool:
    return f"{path[:-3]}z01" in paths


def select_scans(job: Store, entries: Mapping[str, Entry], options: ScanOptions) -> Selection:
    inside: dict[str, Entry] = {}
    outside = []
    for key, entry in entries.items():
        folder, _, path = key.partition("/")
        # Where case counts, Scans/ may lie beside scans/.
        if folder.lower() == "scans" and path and (path not in inside or folder == "scans"):
            outside += [inside[path].key] if path in inside else []
            inside[path] = entry
        else:
            outside.append(key)
    sifted = sift(job, inside, options)
    problems = [*sifted.problems, *unreadable(job, sifted.unreadable, in_job=True)]
    if sifted.doubling:
        problems.append(sifted.doubling.problem(job.url("scans"), options.skip))
    strays = _strays(job, outside)
    unused = [
        *not_used(job, sifted.skipped, message("unused.skipped")),
        *not_used(job, filter(may_hold_pages, strays), message("unused.outside-scans")),
    ]
    if not sifted.scans and not problems:
        problems.append(Problem.of(job.url("scans"), message("scans.none")))
        problems += unused  # which is where they are
    missing, recognised = options.on_missing_readings(sifted.scans.values())
    problems += missing
    unused += [*recognised, *unclaimed(job, sifted.readings, options.readings)]
    unused += not_used(job, sifted.companions, message("unused.companion"))
    unused += not_used(job, (key for key in strays if not may_hold_pages(key)), message("unused.stray"))
    unused += _idle_patterns(job, [key.partition("/")[2] for key in sifted.skipped], options.skip)
    return Selection(sifted.scans, problems, unused)


def _idle_patterns(job: Store, skipped: Collection[str], patterns: Iterable[str]) -> Iterator[Problem]:
    """A mistyped one lets in what was to be left out."""
    exact = {f"/{path}" for path in skipped} | set(skipped)
    for pattern in patterns:
        if pattern not in exact and not any(map(Patterns([pattern]).match, skipped)):
            yield Problem.of(job.url(NAME), message("scans.idle-skip", pattern=pattern))


def _strays(job: Store, keys: list[str]) -> list[str]:
    """Of the files outside scans/, those that are neither the job's own nor a destination's nor another job's."""
    homes = set()
    for key in keys:
        parts = key.split("/")
        for depth, name in enumerate(parts[:-1]):
            # Only these are kept to, where the job's own folder is the destination.
            if name in _DESTINATION:
                homes.add("/".join(parts[: depth or 1]))
            elif name == "revisions" and depth and parts[depth + 1].isdecimal():
                homes.add("/".join(parts[:depth]))
        if len(parts) > 1 and parts[-1].lower() == NAME:
            homes.add("/".join(parts[:-1]))
    others = tuple(f"{home}/" for home in homes)
    keys = [
        key
        for key in keys
        if not key.startswith(others) and ("/" in key or not (key.lower() == NAME or key.lower().endswith(_LISTS)))
    ]
    line = JobFile.read(job).line if any(_is_source(key) or _may_be_marc(key) for key in keys) and _has_job(job) else ""
    return [
        key
        for key in keys
        if not (line == "book" and _is_source(key)) and not (line == "newspaper" and _may_be_marc(key))
    ]


def _has_job(job: Store) -> bool:
    return NAME in map(str.lower, job.children())


def _is_source(key: str) -> bool:
    return key.lower().startswith("source/")


def _may_be_marc(key: str) -> bool:
    """A newspaper's catalogue may name a file of any name as its record."""
    return not may_hold_pages(key) and kind_of(key) not in (".doc", ".docx", ".wps", ".md")
