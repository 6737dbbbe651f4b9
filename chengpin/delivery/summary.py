"""A run's report in brief, as Markdown for the Prefect UI."""

import re

from chengpin.checking.rules import by_rule
from chengpin.delivery.model import Outcome
from chengpin.delivery.report import SEVERITY_NAMES, size_text


def _plain(text: object) -> str:
    """Titles and paths stay text: no link, image, tag or table cell can be made of them."""
    return re.sub(r"[\\`*_\[\]<>|!#&~]", lambda mark: f"&#{ord(mark[0])};", " ".join(str(text).split()))


def _table(header: list[str], rows: list[list[object]]) -> list[str]:
    lines = [header, ["---"] * len(header), *([_plain(cell) for cell in row] for row in rows)]
    return ["", *(f"| {' | '.join(line)} |" for line in lines)] if rows else []


def headline(outcome: Outcome) -> str:
    state = (
        "检查通过，等待在校对台签发"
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


def markdown_summary(outcome: Outcome) -> str:
    findings: list[list[object]] = [
        [
            SEVERITY_NAMES[group[0].severity],
            group[0].rule,
            len(group),
            group[0].path,
            group[0].waiver or group[0].message,
        ]
        for group in by_rule(outcome.findings)
    ]
    media: list[list[object]] = [
        [m.label, m.files, size_text(m.used), f"{m.used / m.capacity:.1%}"] for m in outcome.media
    ]
    return "\n".join(
        [
            f"**{_plain(headline(outcome))}**",
            "",
            f"- 交付目录：{_plain(outcome.tree)}",
            f"- 完整报告：{_plain(outcome.report)}",
            f"- 另有 {len(outcome.not_checked)} 项须人工核对，见完整报告。",
            *_table(["级别", "规则", "处数", "第一处", "说明"], findings),
            *_table(["介质", "文件数", "已用", "占用"], media),
        ]
    )
