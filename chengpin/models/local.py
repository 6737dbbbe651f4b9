"""Where a model's files are on this machine, and whether they are the pinned ones."""

import importlib.util
import os
from functools import cache
from pathlib import Path

from chengpin.core.errors import BadInput, SetupProblem
from chengpin.core.messages import Catalogue, Message
from chengpin.models.known import Model, PinnedFile, known_model
from chengpin.storage.store import file_sha256

message = Catalogue(__name__)


def folder_of(model: Model) -> Path:
    """Where its files belong, whether or not they are there."""
    if model.package:
        spec = importlib.util.find_spec(model.package)  # not imported: only its files are used
        if not spec or not spec.origin:
            raise BadInput.of_setup(model.name, message("model.reinstall", package=model.package))
        return Path(spec.origin).parent / "models"
    if chosen := os.environ.get("CHENGPIN_MODELS"):
        return Path(chosen).expanduser() / model.name
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "chengpin" / "models" / model.name


def verified_folder(name: str) -> Path:
    """The folder of a model whose every file has its pinned hash. Otherwise BadInput, which says how to get it."""
    model = known_model(name)
    folder = folder_of(model)
    if not model.package and not any((folder / file.name).exists() for file in model.files):
        raise BadInput.of_setup(folder, message("model.not-fetched", name=model.name))
    if wrong := [folder / file.name for file in model.files if not is_sound(folder / file.name, file)]:
        raise BadInput(SetupProblem.of(path, _remedy(model)) for path in wrong)
    return folder


def is_sound(path: Path, pinned: PinnedFile) -> bool:
    """A file is hashed once in a process, and again when it changes."""
    try:
        stat = path.stat()
        changed = (stat.st_ino, stat.st_mtime_ns, stat.st_ctime_ns)
        return stat.st_size == pinned.size and _sha256(path, changed) == pinned.sha256
    except OSError:
        return False


@cache
def _sha256(path: Path, changed: tuple[int, ...]) -> str:
    return file_sha256(path)


def _remedy(model: Model) -> Message:
    if model.package:
        return message("model.reinstall", package=model.package)
    return message("model.damaged", name=model.name)
