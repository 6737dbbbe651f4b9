from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chengpin.core.errors import BadInput
from chengpin.delivery.media.ledger import Claim, Ledger
from chengpin.delivery.media.splitting import dvd, in_folders, split
from chengpin.delivery.workspace import Workspace

DISC = dvd(10_000_000)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.lists(st.integers(0, 4_000_000), max_size=8), max_size=12))
def test_every_file_is_placed_once_and_only_oversized_groups_are_divided(sizes):
    groups = [{f"{g}-{f}": size for f, size in enumerate(group)} for g, group in enumerate(sizes)]
    every = {name: size for group in groups for name, size in group.items()}
    loads = split(groups, DISC)
    assert sorted(name for load in loads for name in load.files) == sorted(every)
    assert all(sum(every[name] for name in load.files) < load.used <= DISC.capacity for load in loads)
    for group in groups:
        if len([load for load in loads if set(load.files) & set(group)]) > 1:
            assert sum(map(DISC.cost, group.values())) > DISC.capacity - DISC.reserved
    earlier = split(groups[:-1], DISC)
    assert all(now.files[: len(then.files)] == then.files for then, now in zip(earlier, loads, strict=False))


def test_the_file_system_takes_room_too():
    assert len(split([{"a": 2_000_000_000}, {"b": 2_000_000_000}], dvd())) == 2
    assert len(split([{"a": 1_990_000_000}, {"b": 2_000_000_000}], dvd())) == 1


def test_a_file_larger_than_a_medium_is_named():
    with pytest.raises(BadInput, match=r"huge\.tif"):
        split([{"huge.tif": 11_000_000}], DISC)


@pytest.mark.parametrize(
    ("count", "folders"),
    [(1000, {"": 1000}), (1001, {"001": 1000, "002": 1}), (2500, {"001": 1000, "002": 1000, "003": 500})],
)
def test_folders(count, folders):
    assert Counter(path.rpartition("/")[0] for path in in_folders([f"f{n}" for n in range(count)])) == folders


def test_labels_carry_on_and_stay(store):
    ledger = Ledger(store)
    asked = [("A", "one", 1), ("A", "one", 2), ("B", "one", 1), ("A", "two", 1), ("A", "one", 1), ("A", "one", 3)]
    assert [ledger.number(*claim) for claim in asked] == [1, 2, 1, 3, 1, 4]
    assert [ledger.number("A", "three", 1, first=120), ledger.number("A", "four", 1)] == [120, 121]


def test_runs_at_once_never_share_a_label_but_twins_agree(store):
    jobs = [f"job{number // 2}" for number in range(12)]
    with ThreadPoolExecutor(12) as pool:
        numbers = list(pool.map(lambda job: Ledger(store).number("A", job, 1), jobs))
    assert numbers[::2] == numbers[1::2]
    assert len(set(numbers)) == 6


def test_namesakes_at_two_destinations_do_not_share_labels_from_one_ledger(tmp_path):
    ledgers = [Workspace(str(tmp_path / out)).ledger("moc", str(tmp_path / "ledger")) for out in "aba"]
    assert [ledger.number("A", "batch", 1) for ledger in ledgers] == [1, 2, 1]


def test_a_claim_left_by_a_crash_is_taken_up(store):
    store.create("series/A/0000001.json", Claim(series="A", number=1, job="one", ordinal=1).to_json())
    assert Ledger(store).number("A", "one", 1) == 1
