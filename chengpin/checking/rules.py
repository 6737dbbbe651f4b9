"""Rules, and what is found against them. A rule's texts are kept in a rules.toml, apart from its code."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from operator import not_
from typing import Literal

from pydantic import BaseModel, Field, computed_field

from chengpin.checking.figures import DeepFigures
from chengpin.core.stored import Document


class Rule(BaseModel, frozen=True, extra="forbid"):
    id: str
    severity: Literal["error", "warning", "not checked"]
    """The last is for what only a person, or a text that we lack, can judge. It is never reported as passed."""
    clause: str
    zh: str
    en: str
    """What is wrong and what to do, with {placeholders}."""
    across_media: bool = False
    """It compares files that may be on different media, so one disc alone cannot be held to it."""
    since: str = ""
    """The release that began to keep it. In a revision of an earlier one, it is only a warning."""


@cache
def rules_of(package: str) -> dict[str, Rule]:
    table = tomllib.loads(files(package).joinpath("rules.toml").read_text(encoding="utf-8"))
    return {rule: Rule(id=rule, **fields) for rule, fields in table.items()}


@dataclass(frozen=True, init=False)
class Violation:
    rule: str
    path: str
    values: Mapping[str, object]
    """For the message. With `unsure`, an error is only a warning."""

    def __init__(self, rule: str, path: str, /, **values: object) -> None:
        self.__dict__.update(rule=rule, path=path, values=values)


class Finding(BaseModel):
    rule: str
    severity: Literal["error", "warning", "waived", "not checked", "passed"]
    clause: str
    path: str
    message: str
    message_en: str
    waiver: str = ""
    """The job's reason."""


def findings_of(
    violations: Iterable[Violation], rules: Mapping[str, Rule], waivers: Mapping[str, str]
) -> list[Finding]:
    findings = []
    for violation in violations:
        rule = rules[violation.rule]
        waiver = waivers.get(rule.id, "") if rule.severity != "not checked" else ""
        findings.append(
            Finding(
                rule=rule.id,
                severity="waived" if waiver else "warning" if violation.values.get("unsure") else rule.severity,
                clause=rule.clause,
                path=violation.path,
                message=rule.zh.format_map(violation.values),
                message_en=rule.en.format_map(violation.values),
                waiver=waiver,
            )
        )
    return findings


class Verdict(Document):
    line: str
    findings: list[Finding]
    not_checked: list[Finding]
    accepted: list[Finding] = Field(default_factory=list)
    """Rules that only a person can judge, and that an inspector's sample has passed."""
    deep: DeepFigures | None = Field(default=None, exclude_if=not_)
    """What a deep check measured."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def passed(self) -> bool:
        return all(finding.severity != "error" for finding in self.findings)


def by_rule(findings: Iterable[Finding]) -> list[list[Finding]]:
    """The findings of each rule together, errors first."""
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.rule, []).append(finding)
    order = ["error", "warning", "waived", "not checked"]
    return sorted(groups.values(), key=lambda group: order.index(group[0].severity))
