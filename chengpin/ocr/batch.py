"""The page pipeline alone: text, a dual-layer PDF or other formats for each input, with no server and no job."""

import os
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import TypeVar

from chengpin.core import progress
from chengpin.core.errors import BadInput, ChengpinError, Problem
from chengpin.core.messages import Catalogue
from chengpin.core.text import printable
from chengpin.core.workers import worker_count, working_on
from chengpin.formats.kept_scans import kept_scan
from chengpin.formats.pdf_images import PdfImage
from chengpin.formats.pdfa import fits_pdfa, write_pdfa
from chengpin.imaging.transform import is_bilevel
from chengpin.intake.archives import is_zip
from chengpin.intake.frame import Frame
from chengpin.intake.kinds import may_hold_pages, not_used, unreadable
from chengpin.intake.names import has_scan_suffix, is_litter
from chengpin.intake.readings.choice import Neighbours, unclaimed
from chengpin.intake.scans import Scan, ScanFile, decode, inspect_scan
from chengpin.intake.selection import ScanOptions, sift
from chengpin.ocr.imported.reading import imported_reading
from chengpin.ocr.outputs import DEFAULT_FORMATS, SUFFIXES, ReadFrame, chosen_formats, write_outputs
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.profiles.choice import has_registered_plugin, profile_of
from chengpin.ocr.reference.text import reference_at
from chengpin.ocr.settings import PageSettings
from chengpin.processes import on_a_worker
from chengpin.records import Geometry, Page
from chengpin.storage import Entry, Store, open_store
from chengpin.storage.owners import scratch_prefix
from chengpin.storage.spelling import readable

__all__ = ["Fault", "OcrResult", "ocr"]

T = TypeVar("T")
message = Catalogue(__name__)


class Fault(Problem):
    """An error that nobody foresaw, and that the input may not be to blame for."""


@dataclass
class OcrResult:
    written: list[str] = field(default_factory=list)
    pages: int = 0
    problems: list[Problem] = field(default_factory=list)
    """Inputs that gave no output. The others are still done."""
    unread: list[Problem] = field(default_factory=list)
    """Pages whose output lacks a line."""
    notes: list[Problem] = field(default_factory=list)
    """Files in a folder that were not used, and those that seem to repeat others."""
    queries: list[Problem] = field(default_factory=list)
    """Marks that are likely to be print, and of which nothing was read."""


@dataclass
class _Output:
    """The scans that make one set of files."""

    stem: str
    where: str
    files: list[ScanFile]
    merged: bool = False
    whole: bool = True
    """False once one of its files is known to be unusable."""


def ocr(
    inputs: Sequence[str | Path],
    out: str | Path,
    settings: PageSettings | None = None,
    scans: ScanOptions | None = None,
    *,
    formats: str | Iterable[str] = DEFAULT_FORMATS,
    merge: bool = False,
    pdfa: bool = False,
) -> OcrResult:
    """An input is a file, or a folder, prefix or ZIP that stands for every scan in it. `scans` chooses among those.

    With `merge`, each folder, prefix or ZIP gives one output, and so do the files that are named from one folder.
    With `pdfa` there is a PDF whatever the formats, and it is PDF/A-2u.
    """
    settings, formats = settings or PageSettings(), chosen_formats(formats)
    formats += ["pdf"] * (pdfa and "pdf" not in formats)
    profile_of(settings)  # a missing plugin or model would otherwise fail every file by itself
    if settings.reference:
        reference_at(settings.reference)
    destination, result = open_store(out), OcrResult()
    outputs = _listed(inputs, scans or ScanOptions(), result, merge)
    sources = {file.url for output in outputs for scan in output.files for file in (scan, *scan.readings)}
    sources |= {open_store(settings.reference).url()} if settings.reference else set()
    run = _Run(destination, settings, formats, result, sources, pdfa)
    run.refuse_clashes(outputs)
    with working_on(settings.profile):
        workers = worker_count()
    pool = ThreadPoolExecutor(workers)
    try:
        opened = _opened(pool, outputs, result)
        work = [
            partial(run.read, scan, frame, output.stem)
            for output, own in opened
            for scan in own
            for frame in scan.frames
        ]
        futures = _submitted(pool, work, ahead=2 * workers)
        for output, own in opened:
            urls = [scan.file.url for scan in own for _ in scan.frames]
            mine = zip(urls, islice(futures, len(urls)), strict=True)
            with _failing_alone(output.where, result), suppress(_LacksPages):
                run.write(output, _results(mine, output, result))
            deque(mine, maxlen=0)
    finally:
        pool.shutdown(cancel_futures=True)
    lacking = (output for output in outputs if output.merged and not output.whole)
    result.problems += [Problem.of(output.where, message("ocr.merge-incomplete")) for output in lacking]
    return result


def _opened(pool: ThreadPoolExecutor, outputs: list[_Output], result: OcrResult) -> list[tuple[_Output, list[Scan]]]:
    """The outputs whose files all open."""
    started = [[pool.submit(inspect_scan, file, decoding=False) for file in output.files] for output in outputs]
    opened = []
    for output, inspections in zip(outputs, started, strict=True):
        scans = []
        for file, inspection in zip(output.files, inspections, strict=True):
            with _failing_alone(file.url, result):
                scans.append(inspection.result())
        output.whole &= len(scans) == len(output.files)
        if output.whole:
            opened.append((output, scans))
    return opened


class _LacksPages(Exception):
    """The reasons are already noted."""


def _results(
    futures: Iterable[tuple[str, Future[ReadFrame]]], output: _Output, result: OcrResult
) -> Iterator[ReadFrame]:
    """After a failure the rest are still looked at, so that one run names every bad file."""
    failed = set()
    for url, future in futures:
        if future.exception() and url not in failed:
            failed.add(url)
            with _failing_alone(url, result):
                future.result()
        elif not failed:
            yield future.result()
    if failed:
        output.whole = False
        raise _LacksPages


@contextmanager
def _failing_alone(where: str, result: OcrResult) -> Iterator[None]:
    """Notes what goes wrong with one file. Only what would befall every file, such as a silent store, ends the run."""
    try:
        yield
    except BadInput as error:
        result.problems += error.problems
    except Exception as error:
        if isinstance(error, ChengpinError) or os.environ.get("CHENGPIN_DEBUG"):
            raise
        result.problems.append(Fault.of(where, message("ocr.fault", error=f"{type(error).__name__}: {error}")))


def _listed(inputs: Sequence[str | Path], options: ScanOptions, result: OcrResult, merge: bool) -> list[_Output]:
    outputs: dict[object, _Output] = {}
    neighbours: dict[str, Neighbours] = {}
    for location in inputs:
        home = store = open_store(location)
        title, known = store.name, len(result.problems)
        if store.url() != store.parent().url() and (entry := store.parent().stat(store.name)):
            # A link's own name, not its target's, names the output.
            name = readable(Path(location)).name
            if is_zip(name) or (may_hold_pages(name) and not has_scan_suffix(name)):
                files = _sifted(store.parent(), {name: entry}, options, result, store.url())
            else:
                file = ScanFile(folder=store.parent().url(), key=entry.key, version=entry.version)
                beside = neighbours.setdefault(file.folder, Neighbours(store.parent(), options.readings))
                files = {beside.with_reading(file): PurePosixPath(name)}
            if not is_zip(name):
                home = store.parent()
            title = PurePosixPath(name).stem if is_zip(name) or len(inputs) == 1 else home.name
        else:
            entries = {entry.key: entry for entry in store.entries() if not is_litter(entry.key)}
            files = _sifted(store, entries, options, result, store.url())
        if merge:
            output = outputs.setdefault(home.url(), _Output(title or "merged", home.url(), [], merged=True))
            output.files = list(dict.fromkeys([*output.files, *files]))
            output.whole &= len(result.problems) == known
        else:
            outputs |= {file: _Output(str(path.with_suffix("")), file.url, [file]) for file, path in files.items()}
    missing, recognised = options.on_missing_readings(file for output in outputs.values() for file in output.files)
    result.problems += missing
    result.notes += recognised
    for output in outputs.values() if missing else ():
        output.whole &= not any(map(options.lacks_reading, output.files))
    return [output for output in outputs.values() if output.files]


def _sifted(
    store: Store, entries: dict[str, Entry], options: ScanOptions, result: OcrResult, where: str
) -> dict[ScanFile, PurePosixPath]:
    sifted = sift(store, entries, options)
    problems = [*sifted.problems, *unreadable(store, filter(may_hold_pages, sifted.unreadable))]
    if not sifted.scans and not problems:
        problems.append(Problem.of(where, message("ocr.no-scans")))
    result.problems += problems
    others = [*sifted.companions, *(key for key in sifted.unreadable if not may_hold_pages(key))]
    result.notes += not_used(store, sifted.skipped, message("ocr.skipped"))
    result.notes += not_used(store, others, message("ocr.not-a-scan"))
    result.notes += unclaimed(store, sifted.readings, options.readings)
    if doubling := sifted.doubling:
        (extra, kept), count = doubling.pairs[0], len(doubling.pairs)
        flags = " ".join(f'--skip "{pattern}"' for pattern in doubling.skips[0])
        result.notes.append(Problem.of(where, message("ocr.doubles", count=count, extra=extra, kept=kept, flags=flags)))
    return {file: PurePosixPath(path) for path, file in sifted.scans.items()}


def _submitted(
    pool: ThreadPoolExecutor, work: list[Callable[[], T]] | list[partial[T]], ahead: int
) -> Iterator[Future[T]]:
    """In order, with only a few results in memory."""
    waiting = iter(work)
    running = deque(pool.submit(step) for step in islice(waiting, ahead))
    progress.report("识别", 0, len(work))
    for done in range(1, len(work) + 1):
        future = running.popleft()
        running.extend(pool.submit(step) for step in islice(waiting, 1))
        future.exception()  # waits
        progress.report("识别", done, len(work))
        yield future


def _read(
    scan: Scan, index: int, settings: PageSettings, for_pdf: bool, pdfa: bool = False
) -> tuple[list[Page], list[PdfImage]]:
    frame = decode(scan.file, index)
    imported = imported_reading(scan, index, lambda: frame)
    pages = read_frame(frame, settings, imported) if imported else read_frame(frame, settings)
    for page in pages:
        if settings.dpi and page.text_source != "pdf":
            page.dpi = settings.dpi
    return pages, [_image(scan.file, index, frame, page.geometry, pdfa) for page in pages if for_pdf]


def _image(file: ScanFile, index: int, frame: Frame, geometry: Geometry, pdfa: bool = False) -> PdfImage:
    if (kept := kept_scan(file, index, frame, geometry)) and (not pdfa or fits_pdfa(kept)):
        return kept
    return PdfImage.encode(frame.page(geometry), bilevel=is_bilevel(frame.image))


@dataclass
class _Run:
    destination: Store
    settings: PageSettings
    formats: list[str]
    result: OcrResult
    taken: set[str]
    """The URLs of the inputs, and of what has been written."""
    pdfa: bool = False

    def refuse_clashes(self, outputs: list[_Output]) -> None:
        """Before any work, makes certain that no output overwrites another, or an input."""
        uses = Counter(output.stem.casefold() for output in outputs)
        problems = []
        for output in outputs:
            if uses[output.stem.casefold()] > 1:
                problems.append(Problem.of(output.where, message("ocr.same-stem")))
            elif any(self.destination.url(output.stem + SUFFIXES[name]) in self.taken for name in self.formats):
                problems.append(Problem.of(output.where, message("ocr.overwrites-input")))
        if problems:
            raise BadInput(problems)

    def read(self, scan: Scan, index: int, stem: str) -> ReadFrame:
        settings, for_pdf = self.settings, "pdf" in self.formats
        with working_on(settings.profile):
            pages, images = on_a_worker(
                _read, scan, index, settings, for_pdf, self.pdfa, here=has_registered_plugin(settings)
            )
        return ReadFrame(scan, index, self._image_name(scan, index, stem), pages, images)

    def _image_name(self, scan: Scan, index: int, stem: str) -> str:
        """A path from the output, where both are on a disk, so that a viewer finds the scan."""
        name, source, output = scan.file.url, scan.file.url, self.destination.url(f"{stem}.txt")
        if "://" not in source + output:
            with suppress(ValueError):  # they are on two of Windows' drives
                name = Path(os.path.relpath(source, Path(output).parent)).as_posix()
        return printable(name) + f"#page={scan.frames.index(index) + 1}" * (len(scan.frames) > 1)

    def write(self, output: _Output, frames: Iterable[ReadFrame]) -> None:
        counts: Counter[str] = Counter()
        with TemporaryDirectory(prefix=scratch_prefix()) as folder:
            stem, noted = PurePosixPath(output.stem).name, (self._noted(frame, counts) for frame in frames)
            files = write_outputs(
                Path(folder), stem, noted, self.formats, self.settings.profile, self.settings.reference
            )
            if self.pdfa:
                write_pdfa(Path(folder, "pdfa"), files[".pdf"])
                files[".pdf"] = Path(folder, "pdfa")
            urls = [self.destination.url(output.stem + ending) for ending in files]
            # The names of numbered files are known only now.
            if clash := next((url for url in urls if url in self.taken), None):
                raise BadInput.of(clash, message("ocr.output-taken"))
            for ending, path in files.items():
                self.destination.upload(output.stem + ending, path)
        self.taken.update(urls)
        self.result.written += urls
        self.result.pages += counts.total()

    def _noted(self, frame: ReadFrame, counts: Counter[str]) -> ReadFrame:
        """`counts` has each file's pages so far."""
        url = frame.scan.file.url
        for page in frame.pages:
            counts[url] += 1
            self.result.unread += [
                Problem.of(f"{url} p.{counts[url]}", message("ocr.unread-line", box=tuple(box))) for box in page.unread
            ]
            self.result.queries += [
                Problem.of(f"{url} p.{counts[url]}", message("ocr.query", box=tuple(query.box)))
                for query in page.queries
                if query.is_likely
            ]
        return frame
