"""Holding a tree to a standard."""

import logging
from collections.abc import Collection, Iterable, Iterator, Mapping

from chengpin.checking.collation import collate_items
from chengpin.checking.deep import Sampling, look_deep
from chengpin.checking.media import check_media, top_folders
from chengpin.checking.rules import Rule, Verdict, Violation, findings_of
from chengpin.checking.tree import Standard, Tree
from chengpin.core.text import printable

ALONE = Rule(
    id="image.alone",
    severity="not checked",
    clause="",
    zh="只检查了一张光盘，须比对其他光盘的规则没有检查：{rules}。请把全部映像放进一个文件夹，再检查该文件夹。",
    en="One disc was checked, so not the rules that need the others: {rules}. Check a folder that has all the images.",
)


def _inspected(tree: Tree, standard: Standard) -> Iterator[Violation]:
    """A value that no rule foresaw fails the tree, and keeps what was found before it."""
    try:
        yield from standard.inspect(tree)
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        logging.getLogger(__name__).debug("A rule could not judge the tree.", exc_info=True)
        yield Violation("check.unfinished", "", reason=printable(f"{type(error).__name__}: {error}")[:120])


def check_tree(
    tree: Tree,
    standard: Standard,
    *,
    waivers: Mapping[str, str] | None = None,
    hashes: Mapping[str, str] | None = None,
    known: Iterable[Violation] = (),
    one_medium: bool = False,
    deep: Sampling | None = None,
    lacking: Collection[str] = (),
) -> Verdict:
    """`hashes` and `lacking` are a receipt's, and `known` is what the run that built the tree found on its way."""
    waivers = {rule: reason for rule, reason in (waivers or {}).items() if rule != "check.unfinished"}
    tree.every_page = deep is not None
    violations = [*known, *_inspected(tree, standard)]
    folders = top_folders(tree.sizes)
    # A receipt knows better than the numbers do which media belong to the delivery.
    if hashes is None or top_folders(hashes) - folders:
        violations += check_media(folders)
    if hashes is not None:
        violations += tree.against(hashes)
    figures = None
    if deep and standard.items:
        unreadable = {fault.path for fault in tree.faults}
        items = standard.items(tree)
        found, figures = look_deep(items, deep)
        violations += [violation for violation in found if violation.path not in unreadable]
        violations += collate_items(items, lacking)
    rules = list(filter(standard.applies(tree) if standard.applies else None, standard.rules.values()))
    left = [Violation(rule.id, "") for rule in rules if rule.severity == "not checked"]
    not_checked = findings_of(left, standard.rules, {})
    if one_medium and (spanning := [rule.id for rule in rules if rule.across_media]):
        violations = [violation for violation in violations if violation.rule not in spanning]
        not_checked += findings_of([Violation(ALONE.id, "", rules=", ".join(spanning))], {ALONE.id: ALONE}, {})
    return Verdict(
        line=standard.line,
        findings=findings_of([*tree.faults, *violations], standard.rules, waivers),
        not_checked=not_checked,
        deep=figures,
    )
