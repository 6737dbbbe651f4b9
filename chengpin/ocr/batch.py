"""The page pipeline alone: a text file and a dual-layer PDF for each input, with no server and no job."""

import os
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import TypeVar

from chengpin.core import progress
from chengpin.core.errors import BadInput, ChengpinError, Problem
from chengpin.core.messages import Catalogue
from chengpin.core.workers import worker_count
from chengpin.formats.originals import original_g4, original_jpeg
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.imaging.transform import is_bilevel
from chengpin.intake.archives import is_zip
from chengpin.intake.frame import Frame
from chengpin.intake.kinds import may_hold_pages, not_used, unreadable
from chengpin.intake.names import has_scan_suffix, is_litter
from chengpin.intake.scans import Scan, ScanFile, decode, inspect_scan
from chengpin.intake.selection import ScanOptions, sift
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin.records import Geometry
from chengpin.storage import Entry, Store, open_store
from chengpin.storage.owners import scratch_prefix
from chengpin.storage.spelling import readable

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


def ocr(
    inputs: Sequence[str | Path],
    out: str | Path,
    settings: PageSettings | None = None,
    scans: ScanOptions | None = None,
) -> OcrResult:
    """An input is a file, or a folder, prefix or ZIP that stands for every scan in it. `scans` chooses among those."""
    settings = settings or PageSettings()
    destination, result = open_store(out), OcrResult()
    files = _named(_listed(inputs, scans or ScanOptions(), result), destination)
    workers = worker_count()
    pool = ThreadPoolExecutor(workers)
    try:
        opened = []
        for file, inspection in [(file, pool.submit(inspect_scan, file, decoding=False)) for file in files]:
            with _failing_alone(file, result):
                opened.append(inspection.result())
        work = [partial(_read, scan, frame, settings) for scan in opened for frame in scan.frames]
        futures = _submitted(pool, work, ahead=2 * workers)
        for scan in opened:
            mine = islice(futures, len(scan.frames))
            with _failing_alone(scan.file, result):
                _write(
                    scan, (page for future in mine for page in future.result()), destination, files[scan.file], result
                )
            deque(mine, maxlen=0)
    finally:
        pool.shutdown(cancel_futures=True)
    return result


@contextmanager
def _failing_alone(file: ScanFile, result: OcrResult) -> Iterator[None]:
    """Notes what goes wrong with one file. Only what would befall every file, such as a silent store, ends the run."""
    try:
        yield
    except BadInput as error:
        result.problems += error.problems
    except Exception as error:
        if isinstance(error, ChengpinError) or os.environ.get("CHENGPIN_DEBUG"):
            raise
        result.problems.append(Fault.of(file.url, message("ocr.fault", error=f"{type(error).__name__}: {error}")))


def _listed(inputs: Sequence[str | Path], options: ScanOptions, result: OcrResult) -> dict[ScanFile, PurePosixPath]:
    files: dict[ScanFile, PurePosixPath] = {}
    for location in inputs:
        store = open_store(location)
        if store.url() != store.parent().url() and (entry := store.parent().stat(store.name)):
            # A link's own name, not its target's, names the output.
            name = readable(Path(location)).name
            if is_zip(name) or (may_hold_pages(name) and not has_scan_suffix(name)):
                files |= _sifted(store.parent(), {name: entry}, options, result, store.url())
            else:
                file = ScanFile(folder=store.parent().url(), key=entry.key, version=entry.version)
                files[file] = PurePosixPath(name)
        else:
            entries = {entry.key: entry for entry in store.entries() if not is_litter(entry.key)}
            files |= _sifted(store, entries, options, result, store.url())
    return files


def _sifted(
    store: Store, entries: dict[str, Entry], options: ScanOptions, result: OcrResult, where: str
) -> dict[ScanFile, PurePosixPath]:
    sifted = sift(store, entries, options)
    problems = [*sifted.problems, *unreadable(store, filter(may_hold_pages, sifted.unreadable))]
    if not sifted.scans and not problems:
        problems.append(
            Problem(
                where, "这里没有扫描件。请核对路径。", "There is no such file, nor a folder with scans. Check the path."
            )
        )
    result.problems += problems
    others = [*sifted.companions, *(key for key in sifted.unreadable if not may_hold_pages(key))]
    result.notes += not_used(store, sifted.skipped, "被 --only 或 --skip 排除。", "--only or --skip leaves it out.")
    result.notes += not_used(store, others, "不是扫描件。", "It is not a scan.")
    if doubling := sifted.doubling:
        (extra, kept), count = doubling.pairs[0], len(doubling.pairs)
        flags = " ".join(f'--skip "{pattern}"' for pattern in doubling.skips[0])
        result.notes.append(
            Problem(
                where,
                f"有 {count} 个文件看来与别的重复，如 {extra} 与 {kept}。不想识别它们，可加上 {flags}。",
                f"{count} of the files seem to repeat others, such as {extra} and {kept}. "
                f"To leave them out, add {flags}.",
            )
        )
    return {file: PurePosixPath(path) for path, file in sifted.scans.items()}


def _named(files: dict[ScanFile, PurePosixPath], destination: Store) -> dict[ScanFile, str]:
    """Each file's output name, once it is certain that no output overwrites another, or an input."""
    stems = {file: str(path.with_suffix("")) for file, path in files.items()}
    uses = Counter(stem.casefold() for stem in stems.values())
    sources = {file.url for file in files}
    problems = []
    for file, stem in stems.items():
        if uses[stem.casefold()] > 1:
            problems.append(
                Problem(
                    file.url,
                    "与另一个输入同名，结果会互相覆盖。请改名、分开运行，或用 --skip 排除一个。",
                    "Another input has the same stem. Rename one, run them apart, or --skip one.",
                )
            )
        elif destination.url(f"{stem}.pdf") in sources:
            problems.append(
                Problem(
                    file.url,
                    "结果会覆盖原件。请另选 --out 文件夹。",
                    "The output would overwrite an input. Choose another --out.",
                )
            )
    if problems:
        raise BadInput(problems)
    return stems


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


def _read(scan: Scan, index: int, settings: PageSettings) -> list[PdfPage]:
    frame = decode(scan.file, index)
    pages = []
    for page in read_frame(frame, settings):
        if settings.dpi and page.text_source != "pdf":
            page.dpi = settings.dpi
        pages.append(PdfPage(page, _image(scan.file, index, frame, page.geometry)))
    return pages


def _image(file: ScanFile, index: int, frame: Frame, geometry: Geometry) -> PdfImage:
    if is_bilevel(frame.image):
        return original_g4(file, index, geometry) or PdfImage.encode(frame.page(geometry), bilevel=True)
    original = original_jpeg(file, geometry)
    return PdfImage.from_jpeg(original) if original else PdfImage.encode(frame.page(geometry), bilevel=False)


def _write(scan: Scan, pages: Iterable[PdfPage], destination: Store, stem: str, result: OcrResult) -> None:
    texts = []

    def noted() -> Iterator[PdfPage]:
        for number, item in enumerate(pages, 1):
            texts.append(item.page.text)
            result.unread += [
                Problem(
                    f"{scan.file.url} p.{number}",
                    f"像素 {tuple(box)} 处有一行读不出。请核对原件，必要时重扫。",
                    f"A line at pixels {tuple(box)} could not be read. Look at the scan, and rescan it if need be.",
                )
                for box in item.page.unread
            ]
            yield item

    with TemporaryDirectory(prefix=scratch_prefix()) as folder:
        write_pdf(Path(folder, "out.pdf"), noted())
        destination.upload(f"{stem}.pdf", Path(folder, "out.pdf"))
    destination.write(f"{stem}.txt", "\f".join(texts).encode())
    result.written += [destination.url(f"{stem}.{suffix}") for suffix in ("txt", "pdf")]
    result.pages += len(texts)
