from typing import Annotated

from prefect import flow
from pydantic import Field

from chengpin.checking.rules import Verdict
from chengpin.core.errors import CheckFailed
from chengpin.delivery.revisions.summary import first_error
from flows.parameters import named_after_tree
from tasks.cards import clear_earlier_cards
from tasks.check import check_delivery
from tasks.policy import call
from tasks.runs import whole_location


@flow(name="check", flow_run_name=named_after_tree, persist_result=False, on_running=[clear_earlier_cards])
def check(
    tree: Annotated[
        str,
        Field(
            title="成品位置",
            description="交付目录、输出位置下的任务文件夹、它们的 ZIP，或光盘映像；可以是 s3://桶/前缀",
        ),
    ],
    line: Annotated[
        str, Field(title="产品线", description="一般留空；认不出时填 book、export、moc、guji 或 newspaper")
    ] = "",
    deep: Annotated[
        bool, Field(title="深度检查", description="另抽若干页重新识别，量文字对位，估计文字差错率；较慢")
    ] = False,
) -> Verdict:
    """检查：按所属标准检查任何一份成品，别家加工的也可以。"""
    verdict = call(check_delivery, whole_location(tree), line, deep)
    if not verdict.passed:
        raise CheckFailed(first_error(verdict.findings))
    return verdict
