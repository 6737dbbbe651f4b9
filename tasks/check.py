"""Checking any delivery."""

from prefect.artifacts import create_markdown_artifact

from chengpin import lines
from chengpin.checking.rules import Verdict
from chengpin.delivery.revisions.summary import markdown_verdict
from tasks.policy import step
from tasks.watching import shown_in_ui


@step("检查", "检查 {tree}")
def check_delivery(tree: str, line: str) -> Verdict:
    with shown_in_ui():
        verdict = lines.check(tree, line=line)
    create_markdown_artifact(markdown_verdict(verdict), key="check-report", description="检查结果")
    return verdict
