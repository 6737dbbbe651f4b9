"""What is already stored is found in batches, and only the rest becomes tasks."""

from inspect import unwrap

import pytest
from prefect import flow
from prefect.context import TaskRunContext

from chengpin.core.cache_only import CacheMiss, from_cache
from chengpin.core.errors import BadInput
from chengpin.delivery.workspace import Workspace
from tasks.lookups import each_unless_stored
from tasks.policy import call, runner, step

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


@step("试做或放弃")
def make_or_give_up(destination, text):
    try:
        return unwrap(make.fn)(destination, text)[0]
    except Exception:
        return "a fallback"


def test_a_step_that_catches_everything_still_makes_what_is_missing(tmp_path):
    texts = [f"第{number}页" for number in range(9)]
    calls = [(str(tmp_path), text) for text in texts]
    assert flow(lambda: each_unless_stored(make_or_give_up, calls), name="catching", task_runner=runner())() == texts


def test_a_miss_that_leaves_a_task_is_not_retried(tmp_path):
    tries = []

    @step("只查缓存")
    def look_up():
        tries.append(TaskRunContext.get().task_run.run_count)
        from_cache(lambda: Workspace(str(tmp_path)).parts.keep(b"new"))

    with pytest.raises(CacheMiss):
        flow(lambda: call(look_up), name="missing")()
    assert tries == [1]
