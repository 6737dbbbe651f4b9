"""Where lessons come from: a proofread job, or a folder of scans with their texts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath

from chengpin.core.errors import BadInput, Problem, gathered_into
from chengpin.core.messages import Catalogue
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.workspace import Workspace
from chengpin.intake.encodings import decode_text
from chengpin.intake.names import has_scan_suffix, is_litter, natural_order
from chengpin.intake.scans import ScanFile, decode, inspect_scan
from chengpin.ocr.library import DOUBTFUL, PageLibrary, PageRef
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.training.lessons import UNKNOWN, Lesson
from chengpin.records import Char
from chengpin.storage import Store, open_store

message = Catalogue(__name__)
MOST_CHARACTERS = 100_000
"""More would not be passed over even once in a night, and take half a gigabyte."""


@dataclass(frozen=True)
class Offer:
    """A lesson that has not been read yet."""

    characters: int
    make: Callable[[], Lesson]


def offers_of(sources: Sequence[str], settings: PageSettings) -> tuple[list[Offer], list[Problem]]:
    """And the scans that have no text. Raises all the bad input together. A job brings its own settings."""
    offers: list[Offer] = []
    problems: list[Problem] = []
    unused: list[Problem] = []
    for store in {store.url(): store for store in map(open_store, sources)}.values():
        with gathered_into(problems):
            if proofs := store.load(PROOFS, Proofs):
                found, nothing = list(_of_job(store, proofs, settings.models)), message("train.not-proofread")
            else:
                found, nothing = list(_of_folder(store, settings, problems, unused)), message("train.no-texts")
            if not found:
                raise BadInput.of(store.url(), nothing)
            offers += found
    if problems:
        raise BadInput(problems)
    every = sum(offer.characters for offer in offers) / MOST_CHARACTERS
    spread = sorted({int(index * max(every, 1)) for index in range(len(offers))})
    return [offers[index] for index in spread if index < len(offers)], unused


def _of_folder(store: Store, settings: PageSettings, problems: list[Problem], unused: list[Problem]) -> Iterator[Offer]:
    entries = {entry.key: entry for entry in store.entries() if not is_litter(entry.key)}
    texts = {key[:-4].removesuffix(".gt"): key for key in entries if key.lower().endswith(".txt")}
    for key in natural_order(filter(has_scan_suffix, entries)):
        if not (text := texts.get(str(PurePosixPath(key).with_suffix("")))):
            unused.append(Problem.of(store.url(key), message("train.no-text")))
            continue
        with gathered_into(problems):
            file = ScanFile(folder=store.url(), key=key, version=entries[key].version)
            typed = decode_text(store.read(text), store.url(text))
            if len(frames := inspect_scan(file, decoding=False).frames) > 1:
                raise BadInput.of(file.url, message("train.many-pages"))
            yield Offer(len(typed), partial(_read, file, frames[0], typed, settings))


def _read(file: ScanFile, frame: int, typed: str, settings: PageSettings) -> Lesson:
    image = partial(decode, file, frame)
    return Lesson(file.url, image, settings, read_frame(image(), settings), typed)


def _of_job(store: Store, proofs: Proofs, models: str) -> Iterator[Offer]:
    """The pages on which a person has corrected or confirmed anything, as of the job's last run."""
    library = Workspace(store.parent().url()).library
    unaided = {"models": models, "reference": "", "language_model": False, "pdf_text": False}
    settings = proofs.job.pages.model_copy(update=unaided)
    for ref in proofs.pages:
        if ref.record != (ref.as_read or ref.record) and ref.characters and not (ref.typeset or ref.rescan):
            yield Offer(ref.printed, partial(_proofread, library, ref, settings))


def _proofread(library: PageLibrary, ref: PageRef, settings: PageSettings) -> Lesson:
    page = library.page(ref)
    typed = "".join(map(_if_known, (char for line in page.lines() for char in line.chars)))
    return Lesson(ref.file.url, partial(decode, ref.file, ref.frame), settings, [page], typed, is_proofread=True)


def _if_known(char: Char) -> str:
    """A doubt that nobody has answered teaches nothing."""
    return char.text if char.checked or char.confidence >= DOUBTFUL else UNKNOWN
