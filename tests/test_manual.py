"""The manual's links lead somewhere, and its tutorial works as it is written."""

import json
import re
import shlex
from pathlib import Path
from urllib.parse import unquote
from zipfile import ZipFile

import httpx
import pytest
from typer.testing import CliRunner

from chengpin_app.cli import app
from chengpin_app.stack.server import HOST
from tests.helpers.stack import Process, three_free_ports

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/**/*.md")])
_FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def prose_of(page):
    return _FENCED.sub("", page.read_text("utf-8"))


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", re.sub(r"\]\([^)]*\)", "", prose_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    """Each relative link, as a file and an anchor."""
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose_of(page))):
        if "://" not in link:
            path, _, anchor = unquote(link).partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def test_every_link_leads_to_a_file_and_a_heading():
    broken = [
        f"{page.relative_to(ROOT)}: {file.name}#{anchor}"
        for page in PAGES
        for file, anchor in links_of(page)
        if not file.exists() or (anchor and anchor not in anchors_of(file))
    ]
    assert broken == []


def blocks_of(name):
    return _FENCED.findall((ROOT / "docs" / name).read_text("utf-8"))


def test_both_tutorials_have_the_same_commands_files_and_output():
    assert blocks_of("tutorial.md") == blocks_of("tutorial.zh-CN.md") != []


def run(arguments):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def accept_and_download(web, rebuild, target):
    """Steps 7 to 9, by the requests that their buttons send."""

    def post(path, **body):
        return web.post(f"/desk/jobs/paper/api/{path}", json={"who": "王芳", **body}).raise_for_status().json()

    def get(path):
        return web.get(f"/desk/jobs/paper/api/{path}").raise_for_status().json()

    (text,) = get("samples")["subjects"]
    sample = f"samples/{post('samples', subject=text['subject'], characters=text['population'])['number']}"
    post(f"{sample}/marks", units={index: {} for index in range(len(get(sample)["units"]))})
    assert post(f"{sample}/finish")["result"] == "passed"
    rebuild()
    post("sign-off", revision=get("state")["revision"])
    target.write_bytes(web.get("/deliveries/paper/zip").raise_for_status().content)


@pytest.mark.usefixtures("prefect_server")
def test_the_tutorial_ends_in_an_accepted_delivery(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands, output = {}, ""
    for kind, text in blocks_of("tutorial.md"):
        if kind == "toml":
            (tmp_path / "inbox/paper/job.toml").write_text(text, encoding="utf-8")
        elif kind == "text":
            assert all(line in output for line in text.splitlines()), output
        else:
            program, name, *arguments = shlex.split(text)
            assert (kind, program) == ("sh", "chengpin")
            commands[name] = [name, *arguments]
            if name != "up":
                output = run(commands[name])
                continue
            # A worker would take other tests' runs from the session's Prefect, so `run` stands in for 重新生成.
            port = three_free_ports()
            up = Process(tmp_path, *commands[name], "--port", port, "--home", "home", "--jobs", 0, "--nightly", "off")
            try:
                up.wait_for("Ctrl-C")
                address, headers = f"http://{HOST}:{port + 1}", {"X-Chengpin": "desk"}
                with httpx.Client(base_url=address, headers=headers, timeout=90, trust_env=False) as web:
                    accept_and_download(web, lambda: run(commands["run"]), tmp_path / "paper.zip")
            finally:
                up.stop()

    assert list(commands) == ["init", "inspect", "run", "up", "check"]
    with ZipFile(tmp_path / "paper.zip") as parcel:
        files = {name: parcel.read(name) for name in parcel.namelist()}
    assert "造纸的第一步是备料" in files["tree/TXT/9787000000018.txt"].decode()
    assert files["receipt.json"] == (tmp_path / "out/paper/revisions/0002/receipt.json").read_bytes()
    verdict = json.loads((tmp_path / "out/paper/revisions/0002/check.json").read_bytes())
    assert [finding["rule"] for finding in verdict["accepted"]] == ["book.content.accuracy"]
