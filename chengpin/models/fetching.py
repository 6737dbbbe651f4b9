"""Gets a model from its publisher's repository or from a folder. A file takes its name only once its hash is right."""

import os
from collections.abc import Generator
from contextlib import closing
from pathlib import Path

from filelock import FileLock

from chengpin.core import progress
from chengpin.core.errors import BadInput, StorageUnavailable
from chengpin.core.messages import Catalogue
from chengpin.models.known import Model, PinnedFile, known_model
from chengpin.models.local import folder_of, is_sound, verified_folder
from chengpin.storage.store import CHUNK, file_sha256

message = Catalogue(__name__)

HUB = "https://huggingface.co"
_SECONDS_OF_SILENCE = 60
_MEGABYTE = 1_000_000

Chunks = Generator[tuple[int, bytes], None, None]
"""Each with its place in the file."""


def fetch(name: str, source: Path | None = None) -> Path:
    """Gets the files that are missing or damaged, from `source` or else the hub, and returns the verified folder."""
    model = known_model(name)
    if model.package:
        return verified_folder(name)
    folder = folder_of(model)
    try:
        if not all(is_sound(folder / file.name, file) for file in model.files):
            if source is None and not model.repository:
                names = ", ".join(file.name for file in model.files)
                raise BadInput.of_setup(name, message("model.no-repository", name=model.name, files=names))
            folder.mkdir(parents=True, exist_ok=True)
            with FileLock(folder / ".lock"):
                for file in model.files:
                    if not is_sound(folder / file.name, file):
                        _get(model, file, folder / file.name, source)
    except OSError as error:
        raise BadInput.of_setup(folder, message("model.cannot-write", error=error.strerror or error)) from error
    return verified_folder(name)


def _get(model: Model, file: PinnedFile, target: Path, source: Path | None) -> None:
    part = target.with_name(f"{target.name}.part")
    part.parent.mkdir(parents=True, exist_ok=True)
    origin = source.expanduser() / file.name if source else _url(model, file)
    held = part.stat().st_size if part.exists() and not source else 0
    # What an earlier attempt left may itself be wrong, and then the whole file is asked for.
    for start in (held, 0) if 0 < held < file.size else (0,):
        _write(part, _copied(origin, model) if isinstance(origin, Path) else _downloaded(origin, start), file)
        if file_sha256(part) == file.sha256:
            part.replace(target)
            return
    part.unlink()
    raise BadInput.of_setup(origin, message("model.other-file", repository=model.repository, revision=model.revision))


def _write(part: Path, chunks: Chunks, file: PinnedFile) -> None:
    with closing(chunks), part.open("ab") as stream:
        for place, chunk in chunks:
            if place == 0:
                stream.truncate(0)
            stream.write(chunk)
            if (done := place + len(chunk)) > file.size:
                return
            if file.size > _MEGABYTE:
                progress.report(f"{file.name} (MB)", done // _MEGABYTE, file.size // _MEGABYTE)


def _url(model: Model, file: PinnedFile) -> str:
    endpoint = os.environ.get("HF_ENDPOINT", "").strip().rstrip("/") or HUB
    return f"{endpoint}/{model.repository}/resolve/{model.revision}/{file.name}"


def _copied(path: Path, model: Model) -> Chunks:
    try:
        with path.open("rb") as stream:
            while chunk := stream.read(CHUNK):
                yield stream.tell() - len(chunk), chunk
    except OSError as error:
        files = ", ".join(file.name for file in model.files)
        raise BadInput.of_setup(path, message("model.not-in-folder", files=files)) from error


def _downloaded(url: str, start: int) -> Chunks:
    import httpx  # every run asks for a verified folder, and few fetch

    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={start}-"} if start else {})
    try:
        with httpx.stream("GET", url, headers=headers, follow_redirects=True, timeout=_SECONDS_OF_SILENCE) as response:
            if not response.is_success:
                raise StorageUnavailable(f"{url}: {message('model.refused', status=response.status_code).in_two_lines}")
            place = start if response.status_code == httpx.codes.PARTIAL_CONTENT else 0
            for chunk in response.iter_bytes():
                yield place, chunk
                place += len(chunk)
    except (httpx.InvalidURL, httpx.UnsupportedProtocol) as error:
        raise BadInput.of_setup("HF_ENDPOINT", message("model.endpoint")) from error
    except httpx.HTTPError as error:
        said = message("model.unreachable", error=str(error) or type(error).__name__)
        raise StorageUnavailable(f"{url}: {said.in_two_lines}") from error
