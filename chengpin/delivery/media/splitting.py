"""Which file goes on which medium."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue

message = Catalogue(__name__)

FOLDER_LIMIT = 1000


@dataclass(frozen=True)
class MediumType:
    capacity: int
    block: int
    """Files take whole blocks."""
    per_file: int
    """The file system's own bytes for each file."""
    reserved: int
    """And for the medium as a whole."""

    def cost(self, size: int) -> int:
        return -(-size // self.block) * self.block + self.per_file


def dvd(capacity: int = 4_000_000_000) -> MediumType:
    """UDF with an ISO 9660 bridge: a sector for each file's entry, and its name in two directories."""
    return MediumType(capacity, block=2048, per_file=2048 + 512, reserved=1 << 20)


def hard_disk(capacity: int) -> MediumType:
    """Allows for exFAT's large clusters, and for the tables and journal of NTFS."""
    return MediumType(capacity, block=128 << 10, per_file=1024, reserved=capacity // 100)


@dataclass
class Load:
    """What one medium holds."""

    used: int
    files: list[str] = field(default_factory=list)


def split(groups: Sequence[Mapping[str, int]], medium: MediumType) -> list[Load]:
    """Places groups of named sizes, each on the first medium with room for all of it.

    Only a group too large for an empty medium is divided, in order. Adding a group at the end moves no other.
    """
    room = medium.capacity - medium.reserved
    loads: list[Load] = []
    for group in groups:
        costs = {name: medium.cost(size) for name, size in group.items()}
        if too_large := [name for name, cost in costs.items() if cost > room]:
            raise BadInput.of(too_large[0], message("media.file-too-large", size=group[too_large[0]]))
        total = sum(costs.values())
        load = next((load for load in loads if load.used + total <= medium.capacity), None)
        for name, cost in costs.items():
            if load is None or load.used + cost > medium.capacity:
                load = Load(medium.reserved)
                loads.append(load)
            load.files.append(name)
            load.used += cost
    return loads


def in_folders(names: Sequence[str]) -> list[str]:
    """Paths for the names: as they are up to FOLDER_LIMIT, and beyond that in folders 001, 002 and so on."""
    if len(names) <= FOLDER_LIMIT:
        return list(names)
    return [f"{index // FOLDER_LIMIT + 1:03}/{name}" for index, name in enumerate(names)]
