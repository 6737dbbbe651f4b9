"""`chengpin models`: list, fetch and verify."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from chengpin.core.errors import BadInput, Problem, gathered_into
from chengpin.core.messages import Catalogue

if TYPE_CHECKING:
    from chengpin.models import Model

message = Catalogue(__name__)
app = typer.Typer(rich_markup_mode=None)


@app.callback(invoke_without_command=True)
def _root(context: typer.Context) -> None:
    """List, fetch and verify models. The default ones come with chengpin; the rest are optional."""
    if not context.invoked_subcommand:
        list_models()


@app.command("list")
def list_models(as_json: Annotated[bool, Option("--json", help="Print the list as JSON.")] = False) -> None:
    """Show each model, where it comes from, and whether it is on this machine."""
    from chengpin.models import folder_of, known_models

    models = known_models().values()
    if as_json:
        rows = [model.model_dump() | {"state": _state(model), "folder": str(folder_of(model))} for model in models]
        print(json.dumps(rows, ensure_ascii=False, indent=2))
        return
    for model in models:
        print(f"{model.name}  {message(f'models.state.{_state(model)}')}")
        print(f"    {model.size / 1e6:.0f} MB, {model.licence}, {model.publisher}, {model.package or model.repository}")
        print(f"    {folder_of(model)}")


@app.command()
def fetch(
    names: Annotated[list[str], Argument(metavar="NAME...", help="As `chengpin models list` shows them.")],
    source: Annotated[
        Path | None, Option("--from", metavar="DIR", help="Copy the model's files from this folder instead.")
    ] = None,
) -> None:
    """Download models from their publishers on huggingface.co, or from the mirror in HF_ENDPOINT."""
    from chengpin import models
    from chengpin_app.terminal import progress_bars

    for model in [models.known_model(name) for name in names]:
        with progress_bars():
            folder = models.fetch(model.name, source)
        print(folder)


@app.command()
def verify(
    names: Annotated[
        list[str] | None, Argument(metavar="[NAME]...", help="Default: every model on this machine.")
    ] = None,
) -> None:
    """Check every file of these models against its pinned SHA-256."""
    from chengpin.models import known_models, verified_folder

    problems: list[Problem] = []
    for name in names or [model.name for model in known_models().values() if _state(model) != "absent"]:
        with gathered_into(problems):
            print(f"{name}  {message('models.state.verified')}  {verified_folder(name)}")
    if problems:
        raise BadInput(problems)


def _state(model: "Model") -> str:
    from chengpin.models import verified_folder

    try:
        verified_folder(model.name)
    except BadInput as error:
        return "absent" if error.problems[0].id == "model.not-fetched" else "damaged"
    return "verified"
