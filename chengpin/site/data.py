"""The site's data files. Each is JSON inside a call, since a page opened from a disk may load scripts but not fetch."""

import json
from typing import Any

from chengpin.storage import Store

_BEFORE, _AFTER = b"receive(", b")\n"


def write_data(store: Store, key: str, value: object) -> None:
    store.write(key, _BEFORE + json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode() + _AFTER)


def read_data(store: Store, key: str) -> Any:
    """None if it is missing or damaged: all of it can be made again."""
    try:
        return json.loads(store.read(key).removeprefix(_BEFORE).removesuffix(_AFTER))
    except (FileNotFoundError, ValueError):
        return None
