"""Writes docs/rules.md from the rules themselves: `make rules`."""

import re
import sys
from collections.abc import Iterable

from chengpin.checking.checker import ALONE
from chengpin.checking.rules import Rule, rules_of
from chengpin.lines import LINES, standard_of

_INTRODUCTION = """# Rules

Generated from each `rules.toml` by `make rules`. [Checking](checking.md) explains the severities, and
[Jobs](jobs.md#jobtoml) how to waive a rule. A finding fills in the values shown in braces, and also gives its
message in Chinese. A rule marked † compares files on different media, so one disc alone is not held to it.
"""


def rule_list() -> str:
    sections = [_INTRODUCTION, _section("Every line", [*rules_of("chengpin.checking").values(), ALONE])]
    sections.append("A run of `export` also reports each title that it sets aside, as the error `item.left-out`.\n")
    for standard in map(standard_of, LINES):
        heading = f"[{standard.line}](lines/{standard.line}.md): {standard.title}"
        sections.append(_section(heading, rules_of(standard.package).values()))
    return "\n".join(sections)


def _section(heading: str, rules: Iterable[Rule]) -> str:
    rows = [
        f"| `{rule.id}`{' †' * rule.across_media} | {rule.severity} | {rule.clause} | {_message(rule)} |"
        for rule in rules
    ]
    return "\n".join([f"## {heading}", "", "| rule | severity | clause | message |", "|" + " --- |" * 4, *rows, ""])


def _message(rule: Rule) -> str:
    plain = (
        re.sub(r"\{(\w+)[^{}]*\}", r"{\1}", rule.en)
        .replace("{en}", "{what was found}")
        .replace("{{", "{")
        .replace("}}", "}")
    )
    return re.sub(r"[\\|<>*_~]", r"\\\g<0>", plain)


if __name__ == "__main__":
    sys.stdout.buffer.write(rule_list().encode())
