"""Finding a character by its components, in a table of Ideographic Description Sequences."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.intake.encodings import decode_text

message = Catalogue(__name__)

_OPERATOR = re.compile("[\u2ff0-\u2fff\u31ef]")
_ROW = re.compile(r'"?(?:U[+-][0-9A-F]+\W+?)?([^\x00-\u2e7f])"?[\s,;]+(.+)', re.IGNORECASE)
_REMARK = re.compile(r"#\([^)]*\)|\([^)]*\)|\[[^\]]*\]|\{[^}]*\}|&[^;]*;|\*.*")
_SIDE_FORMS = dict(
    zip("亻氵扌忄犭礻衤刂灬艹𥫗⺮𤣩𧾷⻊糹釒訁飠牜⺼", "人水手心犬示衣刀火草竹竹王足足糸金言食牛月", strict=True)
)
"""People type the whole character for the form that it takes at a side."""


def read_table(data: bytes, where: str) -> dict[str, list[str]]:
    """Each character's sequences. A row has the character, perhaps after its code, and then its sequences."""
    table: dict[str, list[str]] = {}
    for row in decode_text(data, where).splitlines():
        if found := _ROW.match(row.strip()):
            words = re.split(r"[\s,;]+", re.sub(r'[\^$"]', "", _REMARK.sub("", found[2])))
            if sequences := [word for word in words if _OPERATOR.match(word)]:
                table[found[1]] = list(dict.fromkeys([*table.get(found[1], []), *sequences]))
    if not table:
        raise BadInput.of_setup(where, message("components.no-table"))
    return table


class Components:
    def __init__(self, table: Mapping[str, list[str]]) -> None:
        self._table = table

    def ids(self, char: str) -> str:
        return self._table.get(char, [""])[0]

    def having(self, typed: str) -> list[str]:
        """The characters with all these components, at any depth. Those that have least besides come first."""
        ids = "".join(char for char in typed if char > "\u2e7f" and char not in "　，、；＋。")
        wanted = Counter(_parts(ids))
        if not wanted:
            return []
        found = set.intersection(*map(self._containing, wanted))
        counts = {char: self._count(char, wanted, frozenset()) for char in found}

        def rank(char: str) -> tuple[bool, int, bool, str]:
            return ids not in self._table[char], counts[char][1], not "一" <= char <= "鿿", char

        return sorted((char for char in found if counts[char][0] >= wanted), key=rank)

    def resembling(self, readings: str) -> list[str]:
        """Those that contain a reading or share components with one. Earlier readings and rarer parts weigh more."""
        weights: dict[str, float] = defaultdict(float)
        for rank, char in enumerate(readings, 1):
            for part in {*_parts(char + "".join(self._table.get(char, [])))}:
                weights[part] += 1 / rank
        shared: dict[str, float] = defaultdict(float)
        for part, weight in weights.items():
            for char in (users := self._users.get(part, [])):
                shared[char] += weight * math.log(1 + len(self._table) / len(users))
        return sorted(shared.keys() - set(readings), key=lambda char: (-shared[char], char))

    @cached_property
    def _users(self) -> dict[str, list[str]]:
        users = defaultdict(list)
        for char, sequences in self._table.items():
            for part in {*_parts("".join(sequences))}:
                users[part].append(char)
        return dict(users)

    def _containing(self, part: str) -> set[str]:
        found: set[str] = set()
        new = {part}
        while new := {char for own in new for char in self._users.get(_SIDE_FORMS.get(own, own), ())} - found:
            found |= new
        return found

    def _count(self, char: str, wanted: Counter[str], above: frozenset[str]) -> tuple[Counter[str], int]:
        """The wanted components that it has, and how many others, in the best of its sequences."""
        best: tuple[Counter[str], int] = Counter(), 1
        for ids in self._table.get(char, []) if char not in above and len(above) < 5 else []:
            own, others = Counter[str](), 0
            for part in _parts(ids):
                inner, rest = (Counter(part), 0) if part in wanted else self._count(part, wanted, above | {char})
                own, others = own + inner, others + rest
            if ((own & wanted).total(), -others) > ((best[0] & wanted).total(), -best[1]):
                best = own, others + (own - wanted).total()
        return best


def _parts(ids: str) -> list[str]:
    return [_SIDE_FORMS.get(char, char) for char in _OPERATOR.sub("", ids)]
