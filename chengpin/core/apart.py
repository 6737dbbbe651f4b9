"""Calls a function in a process of its own, so that a decoder that crashes or hangs cannot take a server with it."""

import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import TypeVar, TypeVarTuple, cast

from chengpin.core.errors import ChengpinError

R = TypeVar("R")
Ts = TypeVarTuple("Ts")


class Died(Exception):
    """The process crashed, or was ended for taking too long."""


def apart(seconds: float, function: Callable[[*Ts], R], *arguments: *Ts) -> R:
    command, call = [sys.executable, "-m", __name__], pickle.dumps((function, arguments))
    try:
        ended = subprocess.run(command, input=call, capture_output=True, timeout=seconds, check=False)
    except subprocess.TimeoutExpired as error:
        raise Died(f"no answer in {seconds:g} s") from error
    if ended.returncode:
        raise Died(ended.stderr.decode(errors="replace").strip().rpartition("\n")[2] or f"exit {ended.returncode}")
    if isinstance(result := pickle.loads(ended.stdout), ChengpinError):
        raise result
    return cast(R, result)


def _answer() -> None:
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        with redirect_stdout(sys.stderr):
            result = function(*arguments)
    except ChengpinError as error:
        result = error
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    _answer()
