"""Logging in, roles and the end of a session, in an app that is mounted in another."""

from datetime import timedelta

import pytest
from fastapi import Depends, FastAPI
from fastapi.testclient import TestClient
from typer.testing import CliRunner

from chengpin.core.errors import BadInput
from chengpin_app import account_commands
from chengpin_app.accounts import Visitor, accounts_of, needs, protect
from tests.helpers.accounts import PASSWORD, log_in, with_accounts


@pytest.fixture
def destination(tmp_path):
    return str(tmp_path)


@pytest.fixture
def visit(destination):
    inner, outer = FastAPI(), FastAPI()

    @inner.get("/who")
    def who(person: Visitor):
        return person and person.name

    for role in ("operator", "inspector"):
        inner.post(f"/{role}", dependencies=[Depends(needs(role))])(lambda: "done")
    protect(inner, destination)
    outer.mount("/in", inner)
    return lambda: TestClient(outer, "http://127.0.0.1/in/")


@pytest.fixture
def accounts(monkeypatch, destination):
    return with_accounts(monkeypatch, destination, 甲="proofreader", 检="inspector")


def test_without_accounts_everyone_passes(visit):
    assert (visit().get("who").json(), visit().post("inspector").json()) == (None, "done")


def test_a_stranger_logs_in_and_is_led_back(accounts, visit, tmp_path):
    client = visit()
    assert client.get("who").status_code == client.post("operator").status_code == 401
    form = client.get("who?a=1", headers={"Accept": "text/html"})
    assert "姓名或密码不对" in client.post(form.url, data={"do": "log-in", "name": "甲", "password": "猜的"}).text
    back = client.post(form.url, data={"do": "log-in", "name": "\u3000甲\u200b", "password": "ｓ" + PASSWORD[1:]})
    assert (str(back.url), back.json()) == ("http://127.0.0.1/in/who?a=1", "甲")
    stored = "".join(f"{path}{path.read_text('utf-8')}" for path in tmp_path.rglob("*.json"))
    assert "$argon2id$" in stored and PASSWORD not in stored and client.cookies["chengpin_session"] not in stored
    for elsewhere in ("//127.0.0.1:1/", "/\\127.0.0.1:1", "http://127.0.0.1:1/"):
        assert log_in(client, "甲", f"account/?next={elsewhere}").headers["location"] == "/in/"


@pytest.mark.parametrize(("name", "statuses"), [("甲", [403, 403]), ("检", [403, 200]), ("管", [200, 403])])
def test_roles(accounts, visit, name, statuses):
    log_in(client := visit(), name)
    assert [client.post(role).status_code for role in ("operator", "inspector")] == statuses
    assert client.post("inspector", headers={"Origin": "http://127.0.0.1:1"}).status_code == 403


@pytest.mark.parametrize("end", ["leaving", "password", "disabling", "time"])
def test_a_session_ends(accounts, visit, monkeypatch, end):
    if end == "time":
        monkeypatch.setattr("chengpin_app.accounts.people.SESSION_LIFETIME", timedelta(0))
    log_in(client := visit(), "甲")
    (copy := visit()).cookies.update(client.cookies)
    assert copy.get("who").status_code == (401 if end == "time" else 200)
    if end == "leaving":
        client.post("account/", data={"do": "log-out"})
    if end == "password":
        client.post("account/", data={"do": "password", "old": PASSWORD, "password": "another one"})
        assert client.get("who").json() == "甲"
    if end == "disabling":
        accounts.change("甲", disabled=True)
        assert log_in(visit(), "甲").status_code == 400
        accounts.change("甲", disabled=False)
    assert copy.get("who").status_code == 401


def test_guessing_is_slowed(accounts):
    for _ in range(5):
        with pytest.raises(BadInput, match="wrong"):
            accounts.log_in("甲", "a guess")
    with pytest.raises(BadInput, match="Too many"):
        accounts.log_in("甲", PASSWORD)
    assert accounts.log_in("检", PASSWORD)


def test_only_an_administrator_manages_accounts_and_one_stays(accounts, visit):
    new = {"do": "add", "name": "<乙>", "role": ["proofreader", "operator"], "password": PASSWORD}
    log_in(client := visit(), "甲")
    assert client.post("account/", data=new).status_code == 400
    log_in(client, "管")
    assert "&lt;乙&gt;" in client.post("account/", data=new).text
    assert accounts.everyone()[-1].roles == ("proofreader", "operator")
    assert "已有同名" in client.post("account/", data=new).text
    assert "至少要有一位" in client.post("account/", data={"do": "change", "name": "管", "role": "operator"}).text


def test_a_damaged_list_lets_nobody_in(visit, tmp_path):
    (tmp_path / "_accounts").mkdir()
    (tmp_path / "_accounts/accounts.json").write_text("{")
    answer = visit().get("who")
    assert (answer.status_code, "accounts.json" in answer.json()["message"]) == (503, True)


def test_the_commands(destination):
    def run(*words):
        return CliRunner().invoke(account_commands.app, [*words, "--to", destination], input=f"{PASSWORD}\r\n")

    assert run("add", "管").output == "管\tadministrator\n"
    assert "roles: proofreader" in str(run("add", "甲", "--role", "boss").exception)
    run("add", "甲")
    assert run("change", "甲", "--role", "inspector", "--disable").output.endswith("甲\tinspector\tdisabled\n")
    assert accounts_of(destination).verified("管", PASSWORD).name == "管"
