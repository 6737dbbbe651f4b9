"""A program written against 0.3.1 keeps working. helpers/interface.py took the snapshot from that release."""

import json
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from chengpin import aliases
from tests.helpers import interface

ROOT = Path(__file__).parents[1]
RELEASED = json.loads((ROOT / "tests/fixtures/v1/interface.json").read_text("utf-8"))
pytestmark = pytest.mark.filterwarnings("ignore:.* is now .*:DeprecationWarning")


def takes_the_same_calls(was, now):
    def split(words):
        stars = next((index for index, word in enumerate(words) if word.startswith("*")), len(words))
        return [word.rstrip("=") for word in words[:stars]], set(words) - {"*"}

    (in_order, old), (in_order_now, new) = split(was.split()), split(now.split())
    kept = all(word in new or f"{word}=" in new for word in old)
    added_are_optional = all(word.endswith("=") or word.startswith("*") for word in new - old)
    return in_order_now[: len(in_order)] == in_order and kept and added_are_optional


@pytest.mark.parametrize(
    ("now", "same"),
    [("a b= c= * d e=", True), ("a= b= d", True), ("a b * d", False), ("b= a * d", False), ("a b= * d e", False)],
)
def test_what_counts_as_the_same_parameters(now, same):
    assert takes_the_same_calls("a b= * d", now) is same


def test_every_released_name_is_there_and_takes_the_same_arguments():
    broken = []
    for module, names in RELEASED["names"].items():
        for name, was in names.items():
            *owners, last = name.split(".")
            try:
                owner = reduce(getattr, owners, import_module(module))
                if was is not None:
                    if not takes_the_same_calls(was, now := interface.parameters(getattr(owner, last))):
                        broken.append(f"{module}.{name}({was}) takes ({now})")
                elif not (owners and last in interface.members(owner)):
                    getattr(owner, last)
            except (ImportError, AttributeError) as error:
                broken.append(f"{module}.{name}: {error}")
    assert broken == []


def test_every_released_command_flag_route_and_rule_is_there():
    commands = interface.commands()
    assert {name: set(flags) - set(commands[name]) for name, flags in RELEASED["commands"].items()} == {
        name: set() for name in RELEASED["commands"]
    }
    assert set(RELEASED["routes"]) <= set(interface.routes(ROOT))
    assert set(RELEASED["rules"]) <= set(interface.rules())


def test_every_alias_leads_somewhere():
    assert all(import_module(old) and import_module(new) for old, new in aliases.MODULES.items())
    for old, new in aliases.NAMES.items():
        first, second = (getattr(import_module(n.rpartition(".")[0]), n.rpartition(".")[2]) for n in (old, new))
        assert first is second


@pytest.mark.parametrize(
    "name",
    [
        "chengpin.core.errors.BadInput",
        "chengpin.delivery.revisions.pruning.prune",
        "chengpin.lines.check",
        "chengpin.ocr.settings.PageSettings",
        "chengpin.ocr.stages.contracts.BaseStage",
        "chengpin.records.PageRecord",
        "chengpin.site.build.build_site",
        "chengpin.storage.open_store",
        "deployments.lines.flow_of",
    ],
)
def test_what_is_recommended_is_marked_and_is_there(name):
    module, _, last = name.rpartition(".")
    marked = import_module(module).__all__
    assert last in marked and set(marked) <= vars(import_module(module)).keys()


def test_an_old_script_is_told_the_new_names_at_its_own_lines():
    script = """
from chengpin import errors
import chengpin.pages.settings
from chengpin.workers import workers_turn
from tasks.reuse import each_unless_stored
import chengpin.core.errors, chengpin.core.workers, chengpin.ocr.settings
assert errors is chengpin.core.errors and workers_turn is chengpin.core.workers.cpu_slot
assert chengpin.pages.settings.PageSettings is chengpin.ocr.settings.PageSettings
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert run.returncode == 0, run.stderr
    for warning in [
        ":2: DeprecationWarning: chengpin.errors is now chengpin.core.errors.",
        ":3: DeprecationWarning: chengpin.pages.settings is now chengpin.ocr.settings.",
        ":4: DeprecationWarning: chengpin.core.workers.workers_turn is now chengpin.core.workers.cpu_slot.",
        ":5: DeprecationWarning: tasks.reuse is now tasks.lookups.",
    ]:
        assert warning in run.stderr


def test_a_patch_under_an_old_name_takes_effect_and_is_undone():
    old = import_module("chengpin.recognition.page_reader")
    stages = import_module("chengpin.ocr.profiles.book.stages")
    detect = stages.detect_all_lines
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(old, "detect_all_lines", print)
        assert stages.detect_all_lines is print
    assert stages.detect_all_lines is old.detect_all_lines is detect
