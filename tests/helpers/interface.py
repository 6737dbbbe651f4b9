"""Describes a release's interface: its names, commands, flags, flows and routes.

To take a snapshot, run this file with the release's checkout as the working folder and on PYTHONPATH.
"""

import ast
import dataclasses
import inspect
import json
import re
import sys
from importlib import import_module
from pathlib import Path
from typing import TypeVar

PACKAGES = ["chengpin", "chengpin_app", "deployments", "flows", "tasks"]


def parameters(function):
    """`name`, `name=` with a default, `*name` and `**name`; a bare `*` comes before those that must be named."""
    words = []
    for parameter in inspect.signature(inspect.unwrap(getattr(function, "fn", function))).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        words.append(stars + parameter.name + "=" * (parameter.default is not parameter.empty))
    return " ".join(words)


def members(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else []
    return {*dir(kind), *getattr(kind, "model_fields", ()), *(field.name for field in fields)}


def signature_of(value):
    try:
        return parameters(value) if callable(value) else None
    except (TypeError, ValueError):
        return None


def _defined(body):
    for node in body:
        targets = node.targets if isinstance(node, ast.Assign) else [getattr(node, "target", None)]
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name, node
        for target in filter(None, targets if isinstance(node, ast.Assign | ast.AnnAssign) else []):
            yield from ((name.id, node) for name in ast.walk(target) if isinstance(name, ast.Name))


def names(root):
    """By module, each public name that something outside its own folder mentions, with its parameters."""
    files = [path for folder in [*PACKAGES, "tests", "benchmarks"] for path in (root / folder).rglob("*.py")]
    words = {path: set(re.findall(r"\w+", path.read_text("utf-8"))) for path in [*files, *root.glob("docs/**/*.md")]}
    found = {}
    for path in sorted(path for path in files if path.relative_to(root).parts[0] in PACKAGES):
        if path.stem == "__main__" or path.stem.endswith("_process"):
            continue
        outside = set().union(*(said for other, said in words.items() if other.parent != path.parent))
        name = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        module, own = import_module(name), found.setdefault(name, {})
        for defined, node in _defined(ast.parse(path.read_text("utf-8")).body):
            if (
                defined.startswith("_")
                or defined not in outside
                or isinstance(value := getattr(module, defined), TypeVar)
            ):
                continue
            own[defined] = None if isinstance(node, ast.Assign | ast.AnnAssign) else signature_of(value)
            for member, inner in _defined(node.body) if isinstance(node, ast.ClassDef) else []:
                if not member.startswith("_") and member in outside and member in members(value):
                    is_method = isinstance(inner, ast.FunctionDef)
                    own[f"{defined}.{member}"] = signature_of(getattr(value, member)) if is_method else None
    return found


def commands():
    from typer.main import get_command

    from chengpin_app.cli import app

    return {
        name: sorted(word for p in command.params for word in [*p.opts, *p.secondary_opts])
        for name, command in get_command(app).commands.items()
    }


def routes(root):
    """As their decorators give them."""
    pattern = re.compile(r'@\w+\.(get|post|put|patch|delete)\(\s*f?"([^"]*)"')
    found = (pattern.findall(path.read_text("utf-8")) for path in (root / "chengpin_app").rglob("*.py"))
    return sorted({f"{method.upper()} {path}" for some in found for method, path in some})


def rules():
    from chengpin.lines import LINES, standard_of

    return sorted({rule for line in LINES for rule in standard_of(line).rules})


if __name__ == "__main__":
    root = Path.cwd()
    snapshot = {"names": names(root), "commands": commands(), "routes": routes(root), "rules": rules()}
    json.dump(snapshot, sys.stdout, indent=0, ensure_ascii=False)
