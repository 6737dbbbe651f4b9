"""What can be checked of infra/ without Docker or a running systemd."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import typer
import yaml

from chengpin_app.cli import app

ROOT = Path(__file__).parents[1]
COMPOSE = (ROOT / "infra/compose.yaml").read_text(encoding="utf-8")
SERVICES = yaml.safe_load(re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", COMPOSE))["services"]


@pytest.mark.parametrize("service", ["prefect", "worker"])
def test_compose_gives_commands_that_parse(service):
    program, name, *arguments = shlex.split(SERVICES[service]["command"])
    parsed = typer.main.get_command(app).commands[name].make_context(name, arguments)
    assert program == "chengpin" and parsed.params["jobs"] == (service == "worker")


def test_compose_gives_seaweedfs_flags_that_it_has():
    weed = subprocess.run([Path(sys.executable).with_name("weed"), "server", "-h"], capture_output=True, text=True)
    flags = {word.partition("=")[0] for word in SERVICES["s3"]["command"].split()[2:]}
    assert flags <= set(re.findall(r"^\s+(-\S+)", weed.stderr + weed.stdout, re.MULTILINE))


def test_compose_publishes_on_loopback_and_its_variables_are_in_the_example():
    assert {port.partition(":")[0] for own in SERVICES.values() for port in own.get("ports", [])} == {"127.0.0.1"}
    example = (ROOT / "infra/env.example").read_text(encoding="utf-8")
    assert set(re.findall(r"\$\{(\w+)", COMPOSE)) == set(re.findall(r"^(\w+)=", example, re.MULTILINE))


def test_the_image_gets_every_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    needed = {*project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"], project["project"]["readme"]}
    copies = re.findall(r"^COPY (?!--)(.+) \S+$", (ROOT / "infra/Dockerfile").read_text(), re.MULTILINE)
    allowed = re.findall(r"^!(.+)", (ROOT / "infra/Dockerfile.dockerignore").read_text(), re.MULTILINE)
    assert needed <= set(" ".join(copies).split()) <= set(allowed)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
@pytest.mark.parametrize("unit", ["chengpin.service", "chengpin-worker.service"])
def test_systemd_accepts_the_units(unit, tmp_path):
    text = (ROOT / "infra/systemd" / unit).read_text().replace("/opt/chengpin/bin", str(Path(sys.executable).parent))
    (tmp_path / unit).write_text(text)
    verdict = subprocess.run(["systemd-analyze", "verify", tmp_path / unit], capture_output=True, text=True)
    assert verdict.returncode == 0 and unit not in verdict.stderr


def test_one_service_builds_the_image_and_the_others_start_after_it():
    def after(name):
        return {name}.union(*map(after, SERVICES[name].get("depends_on", [])))

    (builder,) = [name for name, own in SERVICES.items() if "build" in own]
    assert all(builder in after(name) for name, own in SERVICES.items() if own["image"] == "chengpin")


def test_the_units_have_environment_files_of_their_own():
    units = [path.read_text() for path in (ROOT / "infra/systemd").iterdir()]
    assert len({re.search(r"EnvironmentFile=-?(.+)", unit)[1] for unit in units}) == len(units) == 2
