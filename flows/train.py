from typing import Annotated

from prefect import flow
from pydantic import Field

from chengpin.ocr.settings import Profile
from chengpin.ocr.training.run import EPOCHS, Training
from flows.parameters import named_after_job
from tasks.policy import call
from tasks.runs import whole_location
from tasks.training import train_recogniser


@flow(name="train", flow_run_name=named_after_job, persist_result=False)
def train(
    sources: Annotated[
        list[str],
        Field(title="训练材料", description="输出位置下已校对的任务文件夹，或放有 名称.jpg 和 名称.txt 的文件夹"),
    ],
    out: Annotated[str, Field(title="模型存放位置", description="服务器上的新文件夹；名称中的 {date} 换成当天日期")],
    profile: Annotated[Profile, Field(title="页面种类", description="只对文件夹有效；任务沿用自己的设置")] = "book",
    models: Annotated[str, Field(title="起始模型", description="一般留空，从自带的模型开始")] = "",
    epochs: Annotated[int, Field(title="训练遍数", ge=1)] = EPOCHS,
    minutes: Annotated[float, Field(title="最长用时（分钟）", gt=0)] = 240,
) -> Training:
    """训练：用校对过的页面让识别模型学会这一版的字。在留出的页面上没有更好，就不保存。"""
    return call(
        train_recogniser, list(map(whole_location, sources)), whole_location(out), profile, models, epochs, minutes
    )
