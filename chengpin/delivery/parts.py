"""Files made for a delivery, kept under their recipe so that an unchanged one is never made twice."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from chengpin import __version__
from chengpin.core.cache_only import before_heavy_work, recalled
from chengpin.core.stored import Document, fingerprint
from chengpin.storage import Store
from chengpin.storage.owners import scratch_prefix
from chengpin.storage.store import file_sha256


class Part(Document):
    key: str
    sha256: str
    size: int
    version: str


@dataclass(frozen=True)
class PartStore:
    store: Store

    def make(self, recipe: object, write: Callable[[Path], object]) -> Part:
        """The recipe must hold everything that the file's bytes depend on."""

        def upload(key: str) -> Part:
            with TemporaryDirectory(prefix=scratch_prefix()) as folder:
                path = Path(folder, "part")
                write(path)
                self.store.upload(key, path)
                entry = self.store.stat(key)
                version = entry.version if entry else ""
                return Part(key=key, sha256=file_sha256(path), size=path.stat().st_size, version=version)

        return self._found_or_made(recipe, upload)

    def make_bytes(self, recipe: object, content: Callable[[], bytes]) -> Part:
        def write(key: str) -> Part:
            data = content()
            version = self.store.write_noting_version(key, data)
            return Part(key=key, sha256=hashlib.sha256(data).hexdigest(), size=len(data), version=version)

        return self._found_or_made(recipe, write)

    def keep(self, data: bytes) -> Part:
        """For a file that costs nothing to make."""
        return self.make_bytes(data.hex(), lambda: data)

    def read(self, part: Part) -> bytes:
        return self.store.read(part.key)

    def _found_or_made(self, recipe: object, put: Callable[[str], Part]) -> Part:
        digest = fingerprint(__version__, recipe)
        key = f"{digest[:2]}/{digest}"
        if known := recalled(key, Part):
            return known
        part = self.store.load_cached(f"{key}.json", Part)
        if part and (entry := self.store.stat(key)) and entry.version == part.version:
            return part
        before_heavy_work()
        part = put(key)
        self.store.write(f"{key}.json", part.to_json())
        return part
