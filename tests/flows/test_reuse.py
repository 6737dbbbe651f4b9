"""What is already stored is found in batches, and only the rest becomes tasks."""

import pytest
from prefect import flow
from prefect.context import TaskRunContext

from chengpin.core.errors import BadInput
from chengpin.delivery.workspace import Workspace
from tasks.lookups import each_unless_stored
from tasks.policy import runner, step

pytestmark = pytest.mark.usefixtures("prefect_server")


@step("试做")
def make(destination, text):
    if not text:
        raise BadInput.at("job.toml", "不能为空。", "It is empty.")
    parts = Workspace(destination).parts
    return parts.read(parts.keep(text.encode())).decode(), TaskRunContext.get().task.name


@flow(task_runner=runner())
def make_all(destination, texts):
    return each_unless_stored(make, [(destination, text) for text in texts], gather_problems=True)


def test_only_what_is_missing_is_a_task_of_its_own(tmp_path):
    texts, missing = [f"第{number}页" for number in range(55)], (0, 7, 52)
    for number, text in enumerate(texts):
        if number not in missing:
            Workspace(str(tmp_path)).parts.keep(text.encode())
    results = make_all(str(tmp_path), texts)
    assert [text for text, _ in results] == texts
    assert tuple(number for number, (_, task) in enumerate(results) if task == "试做") == missing

    with pytest.raises(BadInput) as raised:
        make_all(str(tmp_path), ["", *texts, ""])
    assert len(raised.value.problems) == 2
