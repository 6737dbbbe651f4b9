"""Everything that a search loads: the index, which page each number is, and the on-screen keyboard's characters."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor

from chengpin.core.stored import fingerprint
from chengpin.site.data import read_data, write_data
from chengpin.site.folding import han_table
from chengpin.site.keyboard import syllables_of
from chengpin.site.segments import SEARCH as SEARCH
from chengpin.site.segments import write_segments
from chengpin.site.shelf import Shelved
from chengpin.storage import Store

_VERSION = 2
_UNITS = "units.js"


def write_search(site: Store, shelf: Sequence[Shelved], pool: Executor, earlier: str = "") -> str:
    """Returns its folder, which is named after the content. `earlier` is the one that the site has."""
    units = [
        (entry.title.id, unit.id, unit.name, made.folder, made.pages) for entry in shelf for unit, made in entry.units
    ]
    summaries = {made.folder: made for entry in shelf for _, made in entry.units}
    before = (earlier and read_data(site, f"{earlier}/{_UNITS}")) or {}
    groups = [[before["units"][place][3] for place in segment["units"]] for segment in before.get("segments", [])]
    segments = write_segments(site, summaries, groups, pool)
    described = "".join(entry.title.title + entry.title.authors + entry.title.publisher for entry in shelf)
    folder = f"{SEARCH}/{fingerprint(_VERSION, units, described, sorted(s.folder for s in segments))[:16]}"
    store = site.sub(folder)
    if not read_data(store, _UNITS):
        places = {unit[3]: place for place, unit in enumerate(units)}
        listed = [{"folder": s.folder, "files": s.files, "units": [places[unit] for unit in s.units]} for s in segments]
        write_data(store, "keyboard.js", syllables_of(sum((s.characters for s in segments), Counter(described))))
        write_data(store, "folding.js", "".join(char + plain for char, plain in han_table().items()))
        # The program of 0.6.0, still open on a kiosk, looks here for an index of one file, and so gets replaced.
        store.write("0/0.js", b"location.reload()\n")
        write_data(store, _UNITS, {"files": 1, "units": units, "segments": listed})
    return folder


def search_folders(site: Store, folder: str) -> set[str]:
    """With those of its segments."""
    return {folder, *(segment["folder"] for segment in read_data(site, f"{folder}/{_UNITS}")["segments"])}
