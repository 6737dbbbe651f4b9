"""UDF images as a tree that can be checked, each disc being a folder with its volume name."""

import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import IO, NoReturn

from pycdlib.pycdlib import PyCdlib
from pycdlib.pycdlibexception import PyCdlibException
from pycdlib.udf import UDFFileEntry

from chengpin.checking.tree import Damaged
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.intake.names import is_litter
from chengpin.storage import Entry, Store
from chengpin.storage.owners import scratch_prefix
from chengpin.storage.scratch import scratch

message = Catalogue(__name__)

_DECODING_FAULTS = (PyCdlibException, struct.error, ValueError, LookupError, AttributeError, TypeError, ArithmeticError)


@dataclass(frozen=True)
class Disc:
    image: Entry
    label: str
    sizes: dict[str, int]
    """By path on the disc."""


def images_at(store: Store) -> tuple[Store, list[Entry]]:
    """The folder and the images, if the location is an image or a folder of nothing but images and their lists."""
    if store.name.lower().endswith(".iso") and (entry := store.parent().stat(store.name)):
        return store.parent(), [entry]
    names = sorted(name for name in store.children() if not is_litter(name) and not name.endswith(".html"))
    if all(name.lower().endswith(".iso") for name in names):
        return store, [entry for name in names if (entry := store.stat(name))]
    return store, []


def _sizes(root: UDFFileEntry) -> dict[str, int]:
    """By path. Each name has its own encoding, while pycdlib's `walk` decodes a whole path in that of its last name."""
    sizes, folders = {}, [("", root)]
    while folders:
        prefix, folder = folders.pop()
        for child in folder.fi_descs.values():
            if child.is_parent():
                continue
            path, entry = prefix + child.fi.decode(child.encoding), child.file_entry
            if not child.is_dir():
                sizes[path] = entry.info_len if entry else 0
            elif entry:
                folders.append((f"{path}/", entry))
    return sizes


class DiscImages(Store):
    """Only for reading. One image is open at a time, so that S3 costs no more scratch space than two."""

    def __init__(self, folder: Store, images: Sequence[Entry]) -> None:
        self._folder, self._lock, self._opened = folder, Lock(), ExitStack()
        self._current: tuple[Entry, PyCdlib] | None = None
        self._files: dict[str, tuple[Disc, str]] = {}
        self.discs = [self._read(image) for image in images]
        labels: dict[str, Disc] = {}
        for disc in self.discs:
            if (other := labels.setdefault(disc.label, disc)) is not disc:
                self.close()
                raise BadInput.of(
                    folder.url(disc.image.key), message("disc.same-label", label=disc.label, other=other.image.key)
                )
        self.mount({})

    def mount(self, folders: Mapping[str, str]) -> None:
        """Puts each disc in the folder given for its label, "" being the top, or else in one named by the label."""
        self._files = {
            f"{folders.get(disc.label, disc.label)}/{path}".lstrip("/"): (disc, path)
            for disc in self.discs
            for path in disc.sizes
        }

    def close(self) -> None:
        self._opened.close()
        self._current = None

    def url(self, key: str = "") -> str:
        return self._folder.url(key)

    def entries(self) -> Iterator[Entry]:
        return (Entry(key, disc.sizes[path], disc.image.version) for key, (disc, path) in self._files.items())

    def children(self) -> list[str]:
        return list({key.partition("/")[0] for key in self._files})

    def stat(self, key: str) -> Entry | None:
        disc, path = self._files.get(key, (None, ""))
        return Entry(key, disc.sizes[path], disc.image.version) if disc else None

    @contextmanager
    def fetch(self, key: str) -> Iterator[Path]:
        if key not in self._files:
            raise FileNotFoundError(key)
        disc, path = self._files[key]
        with TemporaryDirectory(prefix=scratch_prefix()) as folder:
            copy = Path(folder, "file")
            with self._lock, copy.open("wb") as file:
                try:
                    if disc.sizes[path]:
                        self._open(disc.image).get_file_from_iso_fp(file, udf_path=f"/{path}", blocksize=1 << 20)
                except _DECODING_FAULTS as error:
                    raise Damaged(error) from error
            if copy.stat().st_size != disc.sizes[path]:
                raise Damaged("the image ends before the file does")
            yield copy

    @contextmanager
    def open(self, key: str) -> Iterator[IO[bytes]]:
        with self.fetch(key) as path, path.open("rb") as file:
            yield file

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise PermissionError("disc images are only read, and only as a whole")

    sub = parent = put = write = create = delete = _refuse

    def _open(self, image: Entry) -> PyCdlib:
        if self._current is None or self._current[0] != image:
            self.close()
            path = self._opened.enter_context(scratch.fetch(self._folder, image.key, image.version))
            reader = PyCdlib()
            reader.open_fp(self._opened.enter_context(path.open("rb")))
            self._current = image, self._opened.enter_context(closing(reader))
        return self._current[1]

    def _read(self, image: Entry) -> Disc:
        try:
            reader = self._open(image)
            if reader.udf_root is None:
                raise ValueError("it has no UDF file system")
            sizes = _sizes(reader.udf_root)
            name = reader.udf_main_descs.logical_volumes[0].logical_vol_ident
            # ECMA-167's dstring: the width of a character first, and the length last.
            return Disc(image, name[1 : name[-1]].decode("utf-16-be" if name[0] == 16 else "latin-1"), sizes)
        except _DECODING_FAULTS as error:
            self.close()
            raise BadInput.of(self._folder.url(image.key), message("disc.damaged", error=error)) from error
