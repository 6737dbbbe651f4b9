"""Storing once what several pages of a PDF brought: a spread's image, JBIG2's symbols, a colour profile."""

from collections.abc import Iterable, Iterator

import pikepdf
from pikepdf import Array, Dictionary, Object, Stream


def share_streams(pdf: pikepdf.Pdf) -> None:
    seen: dict[bytes, list[Stream]] = {}
    for page in pdf.pages:
        for holder, key, stream in _streams_in(page.Resources):
            alike = seen.setdefault(stream.stream_dict.unparse(), [])
            twin = next((other for other in alike if other.read_raw_bytes() == stream.read_raw_bytes()), None)
            if twin is None:
                alike.append(stream)
            else:
                holder[key] = twin


def _streams_in(holder: Object) -> Iterator[tuple[Object, int | str, Stream]]:
    """The innermost first, so that streams which differ only in their copies of another become the same."""
    entries: Iterable[tuple[int | str, Object]] = enumerate(holder) if isinstance(holder, Array) else holder.items()
    for key, value in list(entries):
        if isinstance(value, Array | Dictionary | Stream):
            yield from _streams_in(value)
        if isinstance(value, Stream):
            yield holder, key, value
