"""Training the recogniser."""

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact

from chengpin.ocr.settings import Profile
from chengpin.ocr.training.run import Training, train
from tasks.policy import step
from tasks.watching import shown_in_ui


@step("训练并评分")
def train_recogniser(
    sources: list[str], out: str, profile: Profile, models: str, epochs: int, minutes: float
) -> Training:
    with shown_in_ui():
        result = train(sources, out, profile, models, epochs, minutes)
    for note in result.unused:
        get_run_logger().warning(str(note))
    use = f"在 job.toml 的 `[pages]` 下写 `models = '{result.folder}'`，再运行任务即可换用；已做的校对都会保留。"
    create_markdown_artifact(f"{result.score.zh}\n\n{use}", description="训练结果")
    return result
