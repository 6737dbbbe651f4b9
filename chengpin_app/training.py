"""The command `train`."""

import sys
from typing import Annotated, Literal

from typer import Argument, Option


def train(
    sources: Annotated[
        list[str],
        Argument(metavar="SOURCE...", help="A proofread job under its destination, or NAME.jpg with NAME.txt."),
    ],
    out: Annotated[str, Option("--out", metavar="MODEL_DIR", help="A new folder, which --models then takes.")],
    profile: Annotated[
        Literal["book", "newspaper", "guji"], Option(help="The kind of page in a folder. A job knows its own.")
    ] = "book",
    models: Annotated[str, Option(help="The models to start from, if not the bundled ones.")] = "",
    epochs: Annotated[int, Option(min=1, help="The most passes over the text.")] = 4,
    minutes: Annotated[float, Option(help="Training is shortened so that the run takes about this long at most.")] = 18,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Teach the recogniser one edition's type, from pages whose text is known. It needs chengpin[train]."""
    from chengpin.ocr.training import run
    from chengpin_app.terminal import progress_bars

    with progress_bars():
        result = run.train(sources, out, profile, models, epochs, minutes)
    for note in result.unused:
        print(note, file=sys.stderr)
    print(result.model_dump_json(indent=2) if as_json else f"{result.score.in_two_lines}\nmodels: {result.folder}")
