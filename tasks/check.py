"""Checking any delivery."""

import os

from prefect.artifacts import create_markdown_artifact
from prefect.runtime import flow_run

from chengpin import lines
from chengpin.checking.rules import Verdict
from chengpin.delivery.revisions.check_report import home_of_check, write_check_report
from chengpin.delivery.revisions.numbering import REPORT
from chengpin.delivery.revisions.summary import markdown_verdict
from tasks.links import DESTINATION, check_links
from tasks.policy import step
from tasks.watching import shown_in_ui


@step("检查", "检查 {tree}")
def check_delivery(tree: str, line: str, deep: bool = False) -> Verdict:
    with shown_in_ui():
        verdict = lines.check(tree, line=line, deep=deep)
    figures = [f"\n\n{sentence.zh}" for sentence in verdict.deep.sentences()] if verdict.deep else []
    summary = markdown_verdict(verdict, kept_report(verdict, tree)) + "".join(figures)
    create_markdown_artifact(summary, key="check-report", description="检查结果")
    return verdict


def kept_report(verdict: Verdict, checked: str) -> dict[str, str]:
    """Writes it if anything would serve it, and returns the links to it."""
    if links := check_links():
        place = home_of_check(os.environ[DESTINATION], str(flow_run.id)).sub(REPORT)
        write_check_report(place, verdict, lines.standard_for(verdict), checked)
    return links
