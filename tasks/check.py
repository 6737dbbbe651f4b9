"""Checking any delivery."""

from prefect.artifacts import create_markdown_artifact

from chengpin import lines
from chengpin.checking.rules import Verdict
from chengpin.delivery.revisions.summary import markdown_verdict
from tasks.policy import step
from tasks.watching import shown_in_ui


@step("检查", "检查 {tree}")
def check_delivery(tree: str, line: str, deep: bool = False) -> Verdict:
    with shown_in_ui():
        verdict = lines.check(tree, line=line, deep=deep)
    figures = [f"\n\n{sentence.zh}" for sentence in verdict.deep.sentences()] if verdict.deep else []
    create_markdown_artifact(markdown_verdict(verdict) + "".join(figures), key="check-report", description="检查结果")
    return verdict
