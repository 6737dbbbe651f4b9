"""What each stage made of one image of a scan.

Every stage has its own entries, under its identity and its input. They share one file, so that they cost one request
to fetch and one to store, and a line that several stages pass on is stored once.
"""

import gzip
import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Self, TypeVar

from pydantic import BaseModel, ValidationError

from chengpin.core.stored import Document, UnreadableDocument, fingerprint
from chengpin.ocr.stages.contracts import Output, Transcript
from chengpin.ocr.stages.profile import Identity

Out = TypeVar("Out", bound=Output)
_READINGS_KEPT = 3
"""Two jobs may read one scan in two ways, and a change may be taken back."""


class StoredOutput(BaseModel, frozen=True):
    stage: str
    kind: str
    """The output's class."""
    fields: str
    """As JSON, but for a transcript's lines."""
    lines: tuple[int, ...] | None = None
    """Their places in `StageResults.lines`."""


class StageResults(Document):
    entries: dict[str, StoredOutput]
    """The last used last."""
    lines: list[str]


class StageCache:
    """For one reading of one image. `scope` is whatever else all its results depend on."""

    def __init__(self, scope: object = None, stored: StageResults | None = None) -> None:
        stored = stored or StageResults(entries={}, lines=[])
        self._scope, self._entries = scope, dict(stored.entries)
        self._lines = {line: place for place, line in enumerate(stored.lines)}
        self.used: dict[str, tuple[str, str]] = {}
        """By key, the stage and a digest of what it returned."""
        self.changed = False

    @classmethod
    def from_bytes(cls, scope: object, data: bytes) -> Self:
        """A damaged file counts as empty."""
        try:
            stored = StageResults.from_json(gzip.decompress(data))
        except (gzip.BadGzipFile, EOFError, zlib.error, UnreadableDocument):
            return cls(scope)
        places = {place for entry in stored.entries.values() for place in entry.lines or ()}
        return cls(scope, stored if places <= set(range(len(set(stored.lines)))) else None)

    def to_bytes(self) -> bytes:
        known, entries = list(self._lines), {}
        lines: dict[str, int] = {}
        for key, entry in list(self._entries.items())[-_READINGS_KEPT * max(len(self.used), 4) :]:
            places = entry.lines and tuple(lines.setdefault(known[place], len(lines)) for place in entry.lines)
            entries[key] = entry.model_copy(update={"lines": places})
        return gzip.compress(StageResults(entries=entries, lines=list(lines)).to_json(), 4, mtime=0)

    def result(self, stage: Identity, given: object, kind: type[Out], run: Callable[[], Out]) -> tuple[Out, str]:
        """The stage's output for the input that `given` stands for, and a digest that stands for the output."""
        key = fingerprint(self._scope, stage, kind.__name__, given)[:32]
        entry = self._entries.pop(key, None)
        output = self._opened(entry, kind) if entry else None
        if entry is None or output is None:
            output = run()
            entry, self.changed = self._entry(stage.name, output), True
        self._entries[key] = entry
        digest = fingerprint(entry.kind, entry.fields, self._lines_of(entry))[:32]
        self.used[key] = stage.name, digest
        return output, digest

    def _entry(self, stage: str, output: Output) -> StoredOutput:
        kind = _name_of(type(output))
        if not isinstance(output, Transcript):
            return StoredOutput(stage=stage, kind=kind, fields=output.model_dump_json())
        places = tuple(self._lines.setdefault(line.model_dump_json(), len(self._lines)) for line in output.lines)
        return StoredOutput(stage=stage, kind=kind, fields=output.model_dump_json(exclude={"lines"}), lines=places)

    def _opened(self, entry: StoredOutput, base: type[Out]) -> Out | None:
        """Nothing is imported on the word of a stored file: the class must be one that is already there."""
        for kind in _with_subclasses(base):
            if _name_of(kind) == entry.kind:
                with suppress(ValidationError, json.JSONDecodeError):
                    lines = {} if entry.lines is None else {"lines": list(map(json.loads, self._lines_of(entry)))}
                    return kind.model_validate(json.loads(entry.fields) | lines)
        return None

    def _lines_of(self, entry: StoredOutput) -> list[str]:
        known = list(self._lines)
        return [known[place] for place in entry.lines or ()]


def _name_of(kind: type[Output]) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


def _with_subclasses(kind: type[Out]) -> Iterator[type[Out]]:
    yield kind
    for subclass in kind.__subclasses__():
        yield from _with_subclasses(subclass)


_current: ContextVar[StageCache | None] = ContextVar("stage cache", default=None)


@contextmanager
def caching(cache: StageCache | None) -> Iterator[None]:
    """`read_frame` uses the cache meanwhile. It is no argument, as programs put their own functions in its place."""
    token = _current.set(cache)
    try:
        yield
    finally:
        _current.reset(token)


def current_cache() -> StageCache | None:
    return _current.get()
