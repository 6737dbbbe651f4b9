"""Golden records: how some drawn pages were read, by which version, and on what kind of processor.

A page is an image or a PDF in tests/chengpin/ocr/golden, whose name begins with its profile. After raising a version,
or adding a page or a parameter, run `python -m tests.helpers.golden`.
"""

import json
import platform
import re
import sys
from functools import cache
from pathlib import Path

from numpy._core._multiarray_umath import __cpu_features__

from chengpin.intake.scans import decode
from chengpin.ocr import pipeline
from chengpin.ocr.engines.runtime import core, has_bf16
from chengpin.ocr.profiles.choice import PROFILES, RELEASED, departure
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.cache import StageCache, caching
from tests.helpers.support import scan_file

FOLDER = Path(__file__).parents[1] / "chengpin" / "ocr" / "golden"
SCANS = sorted(path for path in FOLDER.iterdir() if path.suffix != ".json")
RENEW = "python -m tests.helpers.golden"
PIXELS = 6
"""How far another processor's arithmetic may move an edge."""
_SCORES = {"confidence", "runners_up", "weight"}


def settings_of(scan):
    return PageSettings(profile=scan.name.split("-")[0])


def version(scan):
    """As a record's key has it: it changes with any stage's version or parameters."""
    return f"{pipeline.ENGINE_VERSION}{departure(settings_of(scan))}"


def arithmetic():
    """OpenVINO, OpenCV and NumPy choose their kernels by the processor, and kernels round differently."""
    features = " ".join(sorted(name for name, present in __cpu_features__.items() if present))
    return f"{platform.system()}, {core().get_property('CPU', 'FULL_DEVICE_NAME').strip()}, {features}"


@cache
def _reading(scan, _version):
    with caching(stages := StageCache(pipeline.ENGINE_VERSION)):
        pages = pipeline.read_frame(decode(scan_file(scan), 0), settings_of(scan))
    return pages, stages


def read(scan):
    """Without defaults, so that a new field that nothing fills is no change."""
    return [page.model_dump(mode="json", exclude_defaults=True) for page in _reading(scan, version(scan))[0]]


def stages(scan):
    """Their cache, as reading the scan leaves it."""
    return _reading(scan, version(scan))[1]


def _unannounced(scan, old):
    """The stages that return something else under the same key. Their stored results would hide the change."""
    then = old.get("stages", {}) if old["arithmetic"] == arithmetic() else {}
    return [name for key, (name, digest) in stages(scan).used.items() if then.get(key, [name, digest])[1] != digest]


def recorded(scan):
    return json.loads(scan.with_suffix(".json").read_text(encoding="utf-8"))


def expected(scan):
    """Without bf16 the networks run in integers. Where they read a page differently, NAME.int8.json has its pages."""
    record, path = recorded(scan), scan.with_suffix(".int8.json")
    if has_bf16() or not path.exists():
        return record
    own = json.loads(path.read_text(encoding="utf-8"))
    return record | own if str(own["version"]) == str(record["version"]) else record


def differences(then, now, *, exact, at="pages"):
    """Unless `exact`, scores are passed over and lengths may move a little. Text, order and kinds never may."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in sorted(then.keys() | now.keys()):
            if exact or key not in _SCORES:
                yield from differences(then.get(key), now.get(key), exact=exact, at=f"{at}.{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, exact=exact, at=f"{at}[{index}]")
    elif then != now and (exact or not _is_near(then, now, at)):
        yield f"{at}: {then!s:.80} is now {now!s:.80}"


def _is_near(then, now, at):
    is_length = at.endswith(("]", ".size")) and all(type(value) in (int, float) for value in (then, now))
    return is_length and abs(then - now) <= PIXELS


def renew(scans):
    """Records the pages anew, unless one has changed under the same version. Returns such changes."""
    refused, due = [], []
    for scan in scans:
        old = expected(scan) if scan.with_suffix(".json").exists() else None
        alike = old and old["arithmetic"] == arithmetic()
        changes = list(differences(old["pages"], read(scan), exact=alike)) if old else []
        raised = old is None or version(scan) != str(old["version"])
        if changes and not raised:
            refused += [f"{scan.name}: {change}" for change in changes][:3]
        if changes:
            refused += [f"{scan.name}: the stage {name} has changed" for name in _unannounced(scan, old)]
        if raised or alike:
            due.append(scan)
    for scan in [] if refused else due:
        _write(
            scan,
            {"version": version(scan), "arithmetic": arithmetic(), "stages": stages(scan).used, "pages": read(scan)},
        )
        print(f"Recorded {scan.name}")
    return refused


def _write(scan, record):
    """A character a line, so that a diff shows what changed."""
    text = re.sub(
        r' ?(\{"(?:text|box|kind|geometry)"|"(?:arithmetic|stages|pages)")',
        r"\n\1",
        json.dumps(record, ensure_ascii=False),
    )
    scan.with_suffix(".json").write_text(f"{text}\n", encoding="utf-8")


def add_new_parameters():
    """At their defaults. A value that is already there stays."""
    released, profiles = json.loads(RELEASED.read_text(encoding="utf-8")), []
    for name, profile in PROFILES.items():
        stages = [[stage.name, stage.version] for stage in profile.stages.values()]
        values = {"stages": stages, **profile.values, **released.get(name, {})}
        rows = (f'"{path}": {json.dumps(value, ensure_ascii=False)}' for path, value in values.items())
        profiles.append(f'"{name}": {{\n' + ",\n".join(rows) + "\n}")
    RELEASED.write_text("{\n" + ",\n".join(profiles) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    add_new_parameters()
    if refusals := renew(SCANS):
        sys.exit("\n".join([*refusals, "Nothing was recorded. Reading has changed: raise the stage's version first."]))
