import re
from fnmatch import fnmatch
from pathlib import Path

import pytest

from chengpin.checking.rules import rules_of
from chengpin.lines import LINES, standard_of
from chengpin_app.rule_list import rule_list

DOCS = Path(__file__).parents[2] / "docs"


def test_the_rule_list_is_current():
    assert (DOCS / "rules.md").read_text(encoding="utf-8") == rule_list(), "run `make rules`"


@pytest.mark.parametrize("line", LINES)
def test_the_clause_tables_have_every_rule_and_no_other(line):
    pages = [page.read_text(encoding="utf-8") for page in DOCS.glob(f"lines/{line}*.md") if "zh-CN" not in page.name]
    assert all("```\n" in page and "## Rulings" in page for page in pages)
    tables = "".join(page.split("| clause | built | checked by | left to a person |")[1] for page in pages)
    patterns = re.findall(rf"`({line}\.[a-z.*-]+)`", tables)
    rules = rules_of(standard_of(line).package)
    assert [rule for rule in rules if not any(fnmatch(rule, pattern) for pattern in patterns)] == []
    assert [pattern for pattern in patterns if not any(fnmatch(rule, pattern) for rule in rules)] == []
