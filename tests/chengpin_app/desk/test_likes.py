"""One glyph is named, and the rest of the volume follows: real recognition, a browser and a real run."""

from pathlib import Path

from playwright.sync_api import expect

from chengpin.ocr.engines.models import borrowed_networks
from chengpin_app.demo.drawing import scanned
from chengpin_app.demo.woodblock import Block
from tests.helpers.desk import Proofreader, Runs, served

RARE = "㓛"
LEAVES = [
    ["千字文注卷上", f"天地{RARE}德宇宙洪荒", "日月功名辰宿列張"],
    [f"寒來暑往成{RARE}冬藏", f"{RARE}業餘成歲切呂調"],
]
TABLE = "功\t⿰工力\n㓛\t⿰工刀\n切\t⿰七刀\n巧\t⿰工丂\n𠞰\t⿰巢刀\n"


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
