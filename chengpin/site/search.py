"""Everything that a search loads: the index, which page each number is, and the on-screen keyboard's characters."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor

from chengpin.core import progress
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.stored import fingerprint
from chengpin.core.text import is_han
from chengpin.site.data import read_data, write_data
from chengpin.site.folding import folded, han_table
from chengpin.site.index import file_count, write_index
from chengpin.site.shelf import Shelved
from chengpin.storage import Store

message = Catalogue(__name__)

SEARCH = "search"
_VERSION = 1
_READ_AT_ONCE = 64


def write_search(site: Store, shelf: Sequence[Shelved], pool: Executor) -> str:
    """Returns its folder, which is named after the content."""
    units = [
        (entry.title.id, unit.id, unit.name, made.folder, made.pages) for entry in shelf for unit, made in entry.units
    ]
    described = "".join(entry.title.title + entry.title.authors + entry.title.publisher for entry in shelf)
    folder = f"{SEARCH}/{fingerprint(_VERSION, units, described, han_table())[:16]}"
    store = site.sub(folder)
    if not store.stat("units.js"):
        characters = sum(made.characters for entry in shelf for _, made in entry.units)
        keys = [f"{place}/{index}/text.js" for *_, place, pages in units for index in range(pages)]
        counts = write_index(store, _texts(site, keys, pool), characters)
        write_data(store, "keyboard.js", _syllables(counts + Counter(folded(described))))
        write_data(store, "folding.js", "".join(char + plain for char, plain in han_table().items()))
        write_data(store, "units.js", {"files": file_count(characters), "units": units})
    return folder


def _texts(site: Store, keys: Sequence[str], pool: Executor) -> Iterator[str]:
    def read(key: str) -> str:
        page = read_data(site, key)
        if page is None:
            raise BadInput.of(site.url(key), message("site.own-file-damaged"))
        return str(page["text"])

    for start in range(0, len(keys), _READ_AT_ONCE):
        yield from pool.map(read, keys[start : start + _READ_AT_ONCE])
        progress.report("编全文索引", min(start + _READ_AT_ONCE, len(keys)), len(keys))


def _syllables(counts: Counter[str]) -> dict[str, str]:
    """Only what the collection has, the commonest first, and a character's rarer readings last."""
    from pypinyin import Style, pinyin  # its dictionaries would otherwise be loaded by every flow

    ranked = [char for char, _ in counts.most_common() if is_han(char)]
    readings = {char: pinyin(char, Style.NORMAL, heteronym=True, errors="ignore") or [[]] for char in ranked}
    syllables: dict[str, str] = defaultdict(str)
    for which in (slice(0, 1), slice(1, None)):
        for char in ranked:
            for syllable in readings[char][0][which]:
                syllables[syllable] += char
    return syllables
