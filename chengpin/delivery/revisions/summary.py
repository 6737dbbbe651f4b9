"""A run's report in brief, as Markdown for the Prefect UI."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from chengpin.checking.rules import Finding, Verdict, by_rule
from chengpin.core.errors import Problem
from chengpin.delivery.model import Outcome
from chengpin.delivery.revisions.report import SEVERITY_NAMES, size_text

_MOST_PROBLEMS = 200
_MOST_FINDINGS = 1000


@dataclass(frozen=True)
class Link:
    label: str
    url: str


def _plain(text: object) -> str:
    """Titles and paths stay text: no link, image, tag or table cell can be made of them."""
    if isinstance(text, Link):
        return f"[{_plain(text.label)}]({text.url})"
    return re.sub(r"[\\`*_\[\]<>|!#&~]", lambda mark: f"&#{ord(mark[0])};", " ".join(str(text).split()))


def table(header: list[str], rows: list[list[object]]) -> list[str]:
    # A browser breaks Chinese anywhere, so without this a short column would be one character wide.
    unbroken = ["&#8288;".join(title) + "&nbsp;" * 8 for title in header]
    lines = [unbroken, ["---"] * len(header), *([_plain(cell) for cell in row] for row in rows)]
    return ["", *(f"| {' | '.join(line)} |" for line in lines)] if rows else []


def headline(outcome: Outcome) -> str:
    state = (
        "较晚开始的另一次运行已用更新的输入完成，以它为准"
        if outcome.superseded
        else "检查通过，等待在校对台签发"
        if outcome.awaiting_sign_off
        else "没有变化，仍为当前版"
        if outcome.unchanged
        else "检查通过，已设为当前版"
        if outcome.current
        else "检查未通过，未设为当前版"
    )
    pages = f"共 {outcome.pages} 页，本次识别 {outcome.recognised} 页。" if outcome.pages else ""
    state += "；但有的书未能交付" * (outcome.current and not outcome.passed)
    return f"{outcome.job} 第 {outcome.revision} 版：{state}。{pages}"


def first_error(findings: Sequence[Finding]) -> str:
    errors = [finding for finding in findings if finding.severity == "error"]
    return f"检查发现 {len(errors)} 处错误。第一处：{errors[0].path}：{errors[0].message}" if errors else ""


def markdown_summary(outcome: Outcome, links: Mapping[str, str] | None = None) -> str:
    media: list[list[object]] = [
        [m.label, m.files, size_text(m.used), f"{m.used / m.capacity:.1%}"] for m in outcome.media
    ]
    return "\n".join(
        [
            f"**{_plain(headline(outcome))}**",
            "",
            " · ".join(_plain(Link(label, url)) for label, url in (links or {}).items()),
            "",
            f"- 交付目录：{_plain(outcome.tree)}",
            f"- 完整报告：{_plain(outcome.report)}",
            f"- 另有 {len(outcome.not_checked)} 项须人工核对，见完整报告。",
            *table(["与上一版相比"], [[change.zh] for change in outcome.changes[:_MOST_PROBLEMS]]),
            *_findings_table(outcome.findings),
            *table(["介质", "文件数", "已用", "占用"], media),
        ]
    )


def markdown_verdict(verdict: Verdict, links: Mapping[str, str] | None = None) -> str:
    state = f"**{verdict.line}：{'检查通过' if verdict.passed else '检查未通过'}。**"
    findings = [finding for group in by_rule(verdict.findings) for finding in group]
    rows: list[list[object]] = [
        [SEVERITY_NAMES[f.severity], f.rule, f.path, f.waiver or f.message] for f in findings[:_MOST_FINDINGS]
    ]
    rest = len(findings) - len(rows)
    return "\n".join(
        [
            state,
            "",
            " · ".join(_plain(Link(label, url)) for label, url in (links or {}).items()),
            *_findings_table([*verdict.findings, *verdict.not_checked]),
            *["", "**逐处列出**"] * bool(rows),
            *table(["级别", "规则", "位置", "说明"], rows),
            *["", f"其余 {rest} 处见完整报告。"] * bool(rest),
        ]
    )


def markdown_inspection(
    headline: str, report: str, findings: Sequence[Finding], problems: Sequence[Problem], links: Mapping[str, str]
) -> str:
    rows: list[list[object]] = [[SEVERITY_NAMES[f.severity], f.rule, f.message] for f in findings[:_MOST_PROBLEMS]]
    return "\n".join(
        [
            f"**{_plain(headline)}**",
            "",
            " · ".join(_plain(Link(label, url)) for label, url in links.items()) or f"完整报告：{_plain(report)}",
            *table(["级别", "规则", "说明"], rows),
            *table(["位置", "问题和办法"], [[problem.where, problem.zh] for problem in problems[:_MOST_PROBLEMS]]),
        ]
    )


def markdown_problems(problems: Sequence[Problem]) -> str:
    rows: list[list[object]] = [[problem.where, problem.zh] for problem in problems[:_MOST_PROBLEMS]]
    return "\n".join([f"**有 {len(problems)} 处须先改正，改好后再运行。**", *table(["位置", "问题和办法"], rows)])


def _findings_table(findings: Sequence[Finding]) -> list[str]:
    rows: list[list[object]] = [
        [SEVERITY_NAMES[first.severity], first.rule, 1 + len(others), first.path, first.waiver or first.message]
        for first, *others in by_rule(findings)
    ]
    return table(["级别", "规则", "处数", "第一处", "说明"], rows)
