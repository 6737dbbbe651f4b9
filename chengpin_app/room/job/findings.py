"""What the last inspection or run found in a job's pages: the scans to make again, and the other errors."""

from dataclasses import dataclass
from datetime import datetime
from urllib.parse import quote

from chengpin.checking.rules import Finding, Verdict, by_rule
from chengpin.delivery.inspecting.by_itself import RESULT, Inspection, home_of_inspection
from chengpin.delivery.inspecting.rescans import KINDS
from chengpin.delivery.revisions.numbering import VERDICT
from chengpin.delivery.revisions.standing import Standing, revision_in
from chengpin.delivery.workspace import Workspace


@dataclass(frozen=True)
class Found:
    when: float
    report: str
    """Its address."""
    findings: list[Finding]
    summary: str = ""

    @property
    def rescans(self) -> list[tuple[str, Finding]]:
        """Each with its kind."""
        return [(KINDS[own.rule], own) for own in self.findings if own.rule in KINDS and own.severity != "waived"]

    @property
    def errors(self) -> list[list[Finding]]:
        return by_rule(own for own in self.findings if own.severity == "error" and own.rule not in KINDS)


def last_found(workspace: Workspace, name: str, source: str, standing: Standing | None) -> Found | None:
    found, address = [], quote(name, safe="")
    if (result := home_of_inspection(workspace, name).load_cached(RESULT, Inspection)) and result.source == source:
        found.append(
            Found(
                _written(workspace, name, result.created), f"/inspections/{address}/", result.findings, result.headline
            )
        )
    if standing:
        revision = revision_in(workspace.job(name), standing.newest)
        if (entry := revision.stat(VERDICT)) and (verdict := revision.load_cached(VERDICT, Verdict)):
            found.append(Found(entry.modified, f"/reports/{address}/{standing.newest:04}/", verdict.findings))
    return max(found, key=lambda own: own.when, default=None)


def _written(workspace: Workspace, name: str, created: datetime) -> float:
    """By the store's clock, as the scans' times are."""
    entry = home_of_inspection(workspace, name).stat(RESULT)
    return entry.modified if entry else created.timestamp()
