"""Holding a tree to a standard."""

from collections.abc import Iterable, Mapping

from chengpin.checking.rules import Verdict, Violation, findings_of
from chengpin.checking.tree import Standard, Tree


def check_tree(
    tree: Tree,
    standard: Standard,
    *,
    waivers: Mapping[str, str] | None = None,
    hashes: Mapping[str, str] | None = None,
    known: Iterable[Violation] = (),
) -> Verdict:
    """`hashes` are a receipt's, and `known` is what the run that built the tree found on its way."""
    violations = [*known, *standard.inspect(tree)]
    if hashes is not None:
        violations += tree.against(hashes)
    left = [Violation(rule.id, "") for rule in standard.rules.values() if rule.severity == "not checked"]
    return Verdict(
        line=standard.line,
        findings=findings_of([*tree.faults, *violations], standard.rules, waivers or {}),
        not_checked=findings_of(left, standard.rules, {}),
    )
