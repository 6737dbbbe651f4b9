"""Training from end to end: read the sources, fit the recogniser, and keep it only if it reads better."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from chengpin.core import progress
from chengpin.core.errors import BadInput, CheckFailed, Problem
from chengpin.core.messages import Catalogue, Message
from chengpin.core.stored import Document
from chengpin.core.workers import worker_count
from chengpin.ocr.engines.models import alphabet_of, drop_idle_networks, model_files
from chengpin.ocr.settings import PageSettings, Profile
from chengpin.ocr.training.examples import Example, examples_of
from chengpin.ocr.training.lessons import with_some_kept_back
from chengpin.ocr.training.sources import offers_of

__all__ = ["Training", "train"]

T = TypeVar("T")
R = TypeVar("R")
message = Catalogue(__name__)
RECORD = "training.json"
EPOCHS, MINUTES = 4, 18.0
_FEWEST_CHARACTERS = 80
_LAST_SHARE = 0.12
"""Of the time, for writing the model and scoring it."""
_LEAST_SHARE = 0.3
"""For fitting, however long the sources took to read."""


class Training(Document):
    """Kept in the models folder."""

    folder: str
    models: str
    """As a receipt names them."""
    trained_from: str
    created: datetime
    sources: list[str]
    scans: int
    characters: int
    """Those that were trained on."""
    epochs: float
    new_characters: str
    kept_back: int
    errors_before: int
    errors_after: int
    unused: list[Problem]

    @property
    def score(self) -> Message:
        return message("train.score", kept=self.kept_back, before=self.errors_before, after=self.errors_after)


def train(
    sources: Sequence[str],
    out: str,
    profile: Profile = "book",
    models: str = "",
    epochs: int = EPOCHS,
    minutes: float = MINUTES,
) -> Training:
    """`models` is the folder to start from. Raises CheckFailed, and writes nothing, if the result is no better."""
    deadline, folder = time.monotonic() + 60 * minutes * (1 - _LAST_SHARE), _new_folder(out)
    if not all(map(find_spec, ("jax", "optax", "onnx"))):
        raise BadInput.of_setup("chengpin[train]", message("train.not-installed"))
    if epochs < 1 or not 0 < minutes < math.inf:
        raise BadInput.of("epochs, minutes", message("train.no-time"))
    from chengpin.ocr.training.fitting import fit
    from chengpin.ocr.training.folder import write_models
    from chengpin.ocr.training.network import Network

    base = model_files(models)
    network, alphabet = Network(base.recogniser), alphabet_of(base)
    offers, unused = offers_of(sources, PageSettings(profile=profile, models=models, pdf_text=False))
    lessons = with_some_kept_back(_each("识别", lambda offer: offer.make(), offers))
    taught = _each("对齐", examples_of, lessons)
    unused += [
        Problem.of(lesson.name, message("train.other-text"))
        for lesson, some in zip(lessons, taught, strict=True)
        if not some and len(lesson.kept_back) < len(lesson.truth.text)
    ]
    examples = [example for some in taught for example in some]
    if (characters := _characters(examples)) < _FEWEST_CHARACTERS:
        few = message("train.too-little", count=characters, least=_FEWEST_CHARACTERS)
        raise BadInput([Problem.of(", ".join(sources), few), *unused])
    tests = [lesson for lesson in lessons if lesson.kept_back]
    before = _each("原模型评分", lambda x: x.errors(x.read_with(models) if x.is_proofread else x.pages), tests)
    drop_idle_networks()
    seconds = max(deadline - time.monotonic(), 60 * minutes * _LEAST_SHARE)
    fitted = fit(network, alphabet, examples, epochs, seconds, _show_share)
    with TemporaryDirectory(prefix=".training-", dir=folder.parent) as scratch:
        write_models(draft := Path(scratch, "models"), base, network, fitted, examples)
        after = _each("新模型评分", lambda lesson: lesson.errors(lesson.read_with(str(draft))), tests)
        result = Training(
            folder=str(folder),
            models=model_files(str(draft)).identity,
            trained_from=base.identity,
            created=datetime.now(UTC).replace(microsecond=0),
            sources=list(sources),
            scans=len(lessons),
            characters=characters,
            epochs=round(fitted.epochs, 1),
            new_characters="".join(fitted.alphabet[len(alphabet) - 1 : -1]),
            kept_back=sum(len(lesson.kept_back) for lesson in tests),
            errors_before=sum(before),
            errors_after=sum(after),
            unused=unused,
        )
        drop_idle_networks()
        if result.errors_after >= result.errors_before:
            raise CheckFailed(f"{result.score.in_two_lines}\n{message('train.no-better').in_two_lines}")
        (draft / RECORD).write_bytes(result.to_json())
        if folder.exists():
            folder.rmdir()
        draft.rename(folder)
    return result


def _new_folder(out: str) -> Path:
    """Jobs may be reading with what an older folder holds, so none is overwritten."""
    if "://" in out or not out.strip():
        raise BadInput.of(out, message("train.out-not-local"))
    folder = Path(out.replace("{date}", date.today().isoformat())).expanduser().resolve()
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise BadInput.of(folder, message("train.out-exists"))
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        TemporaryDirectory(dir=folder.parent).cleanup()
    except OSError as error:
        raise BadInput.of_setup(folder.parent, message("train.out-unwritable", reason=error.strerror)) from error
    return folder


def _characters(examples: list[Example]) -> int:
    return sum(len(text) for example in examples if not example.again for text in example.texts)


def _each(stage: str, work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    results: list[R] = []
    with ThreadPoolExecutor(worker_count()) as pool:
        for result in pool.map(work, items):
            results.append(result)
            progress.report(stage, len(results), len(items))
    return results


def _show_share(share: float) -> None:
    progress.report("训练", round(100 * share), 100)
