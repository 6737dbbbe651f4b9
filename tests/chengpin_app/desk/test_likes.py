"""One glyph is named, and the rest of the volume follows: real recognition, a browser and a real run."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from chengpin.ocr.engines.models import borrowed_networks
from chengpin_app.demo.drawing import font, scanned
from chengpin_app.demo.woodblock import Block
from tests.chengpin_app.desk.test_api import Client
from tests.helpers.desk import Proofreader, Runs, job_read_as, served
from tests.helpers.newspapers import news_page, picture_of
from tests.helpers.support import line_of

RARE = "㓛"
LEAVES = [
    ["千字文注卷上", f"天地{RARE}德宇宙洪荒", "日月功名辰宿列張"],
    [f"寒來暑往成{RARE}冬藏", f"{RARE}業餘成歲切呂調"],
]
TABLE = "功\t⿰工力\n㓛\t⿰工刀\n切\t⿰七刀\n巧\t⿰工丂\n加\t⿰力口\n"


def test_a_character_outside_the_alphabet(tmp_path, browser, prefect_server, monkeypatch):
    with borrowed_networks() as networks:
        assert RARE not in networks.alphabet
    job, runs = tmp_path / "古籍", Runs(tmp_path / "out")
    (job / "scans").mkdir(parents=True)
    (job / "job.toml").write_text('line = "guji"\n[book]\ntitle = "千文"\n', encoding="utf-8")
    for number, columns in enumerate(LEAVES, 1):
        block = Block(columns=2, rows=8)
        for index, text in enumerate(columns):
            block.column(index, text)
        scanned(block.image, number).save(job / f"scans/{number}.jpg", dpi=(300, 300), quality=90)
    (tmp_path / "ids.txt").write_text(TABLE, encoding="utf-8")
    monkeypatch.setenv("CHENGPIN_CHARACTERS", str(tmp_path / "ids.txt"))
    runs.run("guji", job)

    with served(runs.destination, runs.start) as address, Proofreader(browser, address, "古籍") as person:
        tab, keys = person.tab, person.tab.keyboard
        person.open("page/1/structure", ".region")
        (line,) = (line for line in person.read("pages/0")["lines"] if line["chars"][0]["text"] == "天")
        person.click(line["chars"][2]["box"])
        keys.press("f")
        tab.get_by_label("部件").fill("刀工")
        expect(tab.locator(".found span")).to_have_text([RARE])
        keys.press("Enter")
        keys.press("Enter")
        expect(tab.locator("#likes")).to_contain_text(f"字形像“{RARE}”")
        keys.press("F4")
        expect(tab.locator(".ticked")).to_have_count(2)
        keys.press("Enter")
        expect(tab.locator("dialog")).to_have_count(0)
        outcome = person.rebuild(runs)

    text = "".join(path.read_text("utf-8") for path in sorted(Path(outcome.tree).parent.glob("text/*/*.txt")))
    assert outcome.recognised == 0 and all(column in text for columns in LEAVES for column in columns)


@pytest.fixture
def seek(monkeypatch, tmp_path):
    page = news_page([line_of(RARE, 100, 100, 48)])
    picture_of(page).save(tmp_path / "0.png")
    job_read_as(monkeypatch, tmp_path, str(tmp_path / "out"), [page])
    (tmp_path / "ids.txt").write_text(TABLE, encoding="utf-8")
    monkeypatch.setattr("chengpin_app.desk.rare_characters._SYSTEM_FONTS", (tmp_path, ()))

    def seek(*files):
        monkeypatch.setenv("CHENGPIN_CHARACTERS", os.pathsep.join(str(tmp_path / file) for file in files))
        client = Client(tmp_path / "out")
        return client, client.post("rare", json={"page": 0, "box": page.blocks[0].box, "readings": "功"}).json()

    return seek


def test_with_a_font_the_ink_orders_the_offers_and_the_browser_gets_it(seek):
    path = Path(font(40, False, True).path)
    assert [char for char, _ in seek("ids.txt")[1]["found"]] == ["加", RARE, "巧"]
    client, answer = seek("ids.txt", path)
    assert answer["found"][0] == [RARE, "⿰工刀"]
    (address,) = re.findall(r"url\((.*?)\)", client.get("http://127.0.0.1/fonts.css").text)
    assert client.get(f"http://127.0.0.1/{address}").content == path.read_bytes()


def test_a_missing_table_and_a_bad_font_are_named(seek, tmp_path):
    (tmp_path / "bad.ttf").write_text("no font")
    assert seek()[1]["table"] is False
    assert "lost.txt：没有这个文件" in seek("lost.txt")[1]["message"]
    assert "bad.ttf：这个字体文件读不了" in seek("ids.txt", "bad.ttf")[1]["message"]
