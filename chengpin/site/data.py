"""The site's data files. Each is JSON inside a call, since a page opened from a disk may load scripts but not fetch."""

import json
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.storage import Store

message = Catalogue(__name__)

_BEFORE, _AFTER = b"receive(", b")\n"
_LOOKUPS = 16


def write_data(store: Store, key: str, value: object) -> None:
    store.write(key, _BEFORE + json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode() + _AFTER)


def read_data(store: Store, key: str) -> Any:
    """None if it is missing or damaged: all of it can be made again."""
    try:
        return json.loads(store.read(key).removeprefix(_BEFORE).removesuffix(_AFTER))
    except (FileNotFoundError, ValueError):
        return None


def read_each_data(store: Store, keys: Iterable[str]) -> list[Any]:
    """Many at once, since a bucket is slow to answer each."""
    with ThreadPoolExecutor(1 if store.local_path("") else _LOOKUPS) as threads:
        return list(threads.map(partial(read_data, store), keys))


def read_own(store: Store, key: str) -> Any:
    """A file of a unit that is complete."""
    if (value := read_data(store, key)) is None:
        raise BadInput.of(store.url(key), message("site.own-file-damaged"))
    return value
