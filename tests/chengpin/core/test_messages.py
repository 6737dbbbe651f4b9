"""The catalogues of messages, held against the source that uses them."""

import ast
import pickle
import re
import tomllib
from collections import Counter
from functools import cache
from itertools import pairwise
from pathlib import Path
from string import Formatter

import pytest
from pydantic import BaseModel

from chengpin.core.errors import BadInput, Problem, SetupProblem
from chengpin.core.limits import refuse_if_over
from chengpin.core.messages import Catalogue, Message, listed
from chengpin.intake.fields import filled
from chengpin.intake.values import Isbn
from tests.helpers.interface import PACKAGES

ROOT = Path(__file__).parents[3]
CATALOGUES = {
    path.parent: tomllib.loads(path.read_text("utf-8"))
    for package in PACKAGES
    for path in (ROOT / package).rglob("messages.toml")
}
INLINE = {
    "chengpin/intake/selection.py",
    "chengpin/ocr/batch.py",
    "chengpin/ocr/engines/models.py",
    "chengpin_app/cli.py",
    "chengpin/checking/checker.py",  # a rule that belongs to no line's table
    "tasks/sentinel_process.py",  # it runs as a file, and imports nothing of ours
}
HAN = "[\u4e00-\u9fff]"


@cache
def sources():
    return {path: ast.parse(path.read_text("utf-8")) for name in PACKAGES for path in (ROOT / name).rglob("*.py")}


def text_of(node):
    """A string as written, with {} for each value."""
    if isinstance(node, ast.JoinedStr):
        return "".join(text_of(part) or "{}" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def placeholders(entry):
    return {name for text in entry.values() for _, name, _, _ in Formatter().parse(text) if name is not None}


@cache
def uses():
    """Each call's place, its catalogue's folder, the entries that it may mean, and the names of its values."""
    found = []
    for path, tree in sources().items():
        if "message = Catalogue(__name__)" not in path.read_text("utf-8").splitlines():
            continue
        folder = next((folder for folder in path.parents if folder in CATALOGUES), None)
        for call in ast.walk(tree):
            if isinstance(call, ast.Call) and ast.unparse(call.func) == "message":
                pattern = re.escape(text_of(call.args[0])).replace(r"\{\}", "[^.]+")
                ids = [id for id in CATALOGUES.get(folder, ()) if re.fullmatch(pattern, id)]
                found.append((f"{path}:{call.lineno}", folder, ids, {keyword.arg for keyword in call.keywords}))
    return found


def inline_messages(tree):
    """The lines where Chinese is followed by English, in one string or in the next."""
    comments = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if node not in comments and re.search(rf"{HAN}([。？]\s*(\{{\}} )?| )[A-Za-z]+:? [a-z]+[ -~]*$", text_of(node)):
            yield node.lineno
        beside = getattr(node, "elts", [])
        if isinstance(node, ast.Call):
            beside = [*node.args, *(keyword.value for keyword in node.keywords)]
        for zh, en in pairwise(beside):
            if re.search(HAN, text_of(zh)) and re.search(r"[A-Za-z] [a-z]{2}|^Write ", text_of(en)):
                yield zh.lineno


def test_every_id_that_is_used_exists():
    assert len(uses()) > 300
    assert [place for place, _, ids, _ in uses() if not ids] == []


def test_every_entry_is_used():
    used = {(folder, id) for _, folder, ids, _ in uses() for id in ids}
    assert [id for folder, entries in CATALOGUES.items() for id in entries if (folder, id) not in used] == []


def test_the_values_given_are_the_placeholders():
    assert [
        place
        for place, folder, ids, values in uses()
        if values != {name for id in ids for name in placeholders(CATALOGUES[folder][id])}
    ] == []


def test_each_id_is_in_one_catalogue_and_has_both_languages():
    entries = [entry for some in CATALOGUES.values() for entry in some.items()]
    assert [id for id, count in Counter(id for id, _ in entries).items() if count > 1] == []
    assert [id for id, texts in entries if texts.keys() != {"zh", "en"} or not all(texts.values())] == []


def test_no_message_is_written_inline():
    assert [
        f"{path}:{line}"
        for path, tree in sources().items()
        if path.relative_to(ROOT).as_posix() not in INLINE
        for line in inline_messages(tree)
    ] == []


@pytest.mark.parametrize(
    ("source", "inline"),
    [
        ('BadInput.at(where, f"缺少{name}。", f"{name} is missing.")', True),
        ('zh, en = "缺少文件。", "The file is missing."', True),
        ('ChengpinError(f"{url}: 缺少文件。The file is missing.")', True),
        ('print("缺少文件 file missing")', True),
        ('Field(description="请用 chengpin check 检查")', False),
        ('codes = ("中文", "chi")', False),
    ],
)
def test_what_counts_as_inline(source, inline):
    assert any(inline_messages(ast.parse(source))) is inline


def test_a_value_that_is_a_message_gives_each_language_its_own_text():
    said = Catalogue("chengpin.delivery.jobs.beside")("catalogue.several", files=listed(["{a}", Message("乙", "b")]))
    assert "{a}、乙" in said.zh and "({a}, b)" in said.en


def test_a_problem_carries_its_id_but_compares_and_is_stored_without_it():
    class Stored(BaseModel):
        problems: list[Problem]

    with pytest.raises(BadInput) as raised:
        refuse_if_over("a.csv", 3 << 20, 2 << 20)
    [problem] = pickle.loads(pickle.dumps(raised.value)).problems
    assert problem.id == "limit.file-size"
    assert problem.en.startswith("At 3,145,728 bytes the file is over the limit of 2 MB.")
    assert {problem} == set(BadInput.at("a.csv", problem.zh, problem.en).problems)
    stored = Stored(problems=[problem])
    assert stored.model_dump() == {"problems": [{"where": "a.csv", "zh": problem.zh, "en": problem.en}]}
    assert Stored.model_validate_json(stored.model_dump_json()) == stored
    assert BadInput.of_setup("a.csv", problem.message).problems == [SetupProblem("a.csv", problem.zh, problem.en)]


def test_a_mistyped_value_has_the_id_of_its_reason():
    class Row(BaseModel):
        isbn: Isbn
        pages: int

    problems = []
    filled(Row, {"isbn": ("12", "row 2"), "pages": ("many", "row 2")}, "row 2", problems)
    assert [problem.id for problem in problems] == ["value.isbn-form", "value.type.int"]
