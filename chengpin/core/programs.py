"""Which copy of another program runs: the one that is named, else one on PATH that fits, else the packaged one."""

import os
import shutil
import subprocess
from collections.abc import Callable, Iterator

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue, Message

message = Catalogue(__name__)


def chosen_program(
    name: str, variable: str, fits: Callable[[str], bool], needed: Message, packaged: Callable[[], str | None]
) -> str:
    """`needed` says what fits, for whoever named one that does not."""
    if named := os.environ.get(variable, "").strip():
        found = shutil.which(os.path.expanduser(named.strip("\"'")))  # noqa: PTH111
        if found is None or not fits(found):
            raise BadInput.of_setup(variable, message("program.unfit", program=named, needed=needed))
        return found
    fallback = packaged()
    for found in (*(found for found in _on_path(name) if found != fallback), fallback):
        if found and fits(found):
            return found
    raise BadInput.of_setup(variable, message("program.none", needed=needed, variable=variable))


def _on_path(name: str) -> Iterator[str]:
    """All, since an activated environment puts the packaged copy first."""
    found = (shutil.which(name, path=folder) for folder in os.get_exec_path() if folder)
    return iter(dict.fromkeys(filter(None, found)))


def said_by(*command: str) -> str:
    """Nothing, if it does not run."""
    try:
        ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=120, check=False)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return (ended.stdout + ended.stderr).decode(errors="replace")
