"""The desk's server over jobs whose pages are given, in folders and on S3."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

from chengpin.checking.rules import findings_of
from chengpin.core.errors import ChengpinError
from chengpin.delivery.model import Delivery, Item, Pointer, Window
from chengpin.delivery.review.acceptance import Samples, decisive
from chengpin.delivery.review.proofs import PROOFS
from chengpin.delivery.revisions.publishing import AWAITING, listing_of
from chengpin.delivery.workspace import Workspace
from chengpin.lines import standard_of
from chengpin.lines.export.from_pages import undelivered_corrections
from chengpin.lines.newspaper.names import PageName, Printed
from chengpin.lines.newspaper.survey import survey
from chengpin.records import Box
from chengpin.storage import open_store
from chengpin_app.desk import create_app
from tests.helpers.desk import job_read_as
from tests.helpers.support import line_of, page_of

V1 = Path(__file__).parents[2] / "fixtures" / "v1"
TEXTS = ["天地玄黄宇宙洪荒", "日月盈昃辰宿列张"]


def pages(texts=TEXTS):
    return [page_of([line_of(text, 100, 100 + 60 * row) for row, text in enumerate(texts)]) for _ in range(2)]


class Client(TestClient):
    def __init__(self, destination, rebuild=lambda line, source: f"/{line}/{source}"):
        super().__init__(
            create_app(str(destination), rebuild), "http://127.0.0.1/jobs/任务/api/", headers={"X-Chengpin": "desk"}
        )

    def text(self, page=0):
        return ["".join(char["text"] for char in line["chars"]) for line in self.get(f"pages/{page}").json()["lines"]]

    def act(self, seen=None, who="甲", **action):
        seen = seen or self.get("pages/0").json()["seen"]
        return self.post("pages/0/corrections", json={"who": who, "seen": seen, "action": action})


@pytest.fixture
def read(monkeypatch, tmp_path):
    def read(given=None, destination=tmp_path / "out", **options):
        return job_read_as(monkeypatch, tmp_path, str(destination), given or pages(), **options)

    return read


@pytest.fixture
def client(read, tmp_path):
    read()
    return Client(tmp_path / "out")


def test_people_at_two_desks_keep_each_others_work(read, store):
    read(destination=store.url())
    desks = [Client(store.url()), Client(store.url())]
    seen = desks[0].get("pages/0").json()["seen"]
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(lambda at: desks[at % 2].act(seen, kind="chars", chars=[[0, at]], text=str(at)), range(8))
    assert {answer.status_code for answer in answers} == {200}
    refused = desks[1].act(seen, "乙", kind="line", line=0, text="天地元黄宇宙洪荒")
    assert (refused.status_code, "甲 刚改过这里" in refused.json()["message"]) == (409, True)
    assert desks[0].text() == desks[1].text() == ["01234567", TEXTS[1]]
    assert desks[0].get("history").json()["total"] == 8


def test_two_people_cannot_add_the_same_character_twice(client):
    seen = client.get("pages/0").json()["seen"]
    answers = [client.act(seen, who, kind="line", line=0, text="天地玄之黄宇宙洪荒") for who in "甲乙"]
    assert [answer.status_code for answer in answers] == [200, 409]


def test_only_a_corrected_page_gets_another_identity(client, read):
    before = [ref.identity for ref in read()]
    number = client.act(kind="line", line=0, text="天地元黄宇宙洪荒").json()["number"]
    refs = read()
    assert [ref.identity == old for ref, old in zip(refs, before, strict=True)] == [False, True]
    assert not any(ref.fresh for ref in refs)
    assert client.post("pages/0/undo", json={"who": "乙", "number": number}).status_code == 200
    assert client.post("pages/0/undo", json={"who": "丙", "number": number}).status_code == 409
    assert [ref.identity for ref in read()] == before
    assert [entry["undone_by"] for entry in client.get("history").json()["entries"]] == ["乙"]


def test_corrections_outlive_their_records(client, read, tmp_path):
    seen = client.get("pages/0").json()["seen"]
    client.act(kind="line", line=0, text="天地元黄宇宙洪荒")
    client.act(kind="line", line=1, text="日月盈昃辰宿列章")
    records = open_store(tmp_path / "out/_records")
    for entry in list(records.entries()):
        records.delete(entry.key)
    assert "重新运行" in Client(tmp_path / "out").get("pages/0").json()["message"]

    refs = read(pages(["天地亥黄宇宙洪荒", "日月盈昃"]), engine=2)
    assert Workspace(str(tmp_path / "out")).library.page(refs[0]).text.split() == ["天地元黄宇宙洪荒", "日月盈昃"]
    delivery = Delivery.model_construct(items=[Item(title="", pages=refs)])
    assert [violation.rule for violation in delivery.violations()] == ["correction.unfit"]
    entries = client.get("history").json()["entries"]
    assert [(entry["summary"], entry["unfit"]) for entry in entries] == [
        ("“张”改为“章”", True),
        ("“玄”改为“元”", False),
    ]
    assert client.act(seen, kind="chars", chars=[[0, 0]]).status_code == 409


def test_two_tabs_share_the_queue(read, tmp_path):
    given = pages()
    for rank, char in enumerate(given[1].blocks[0].lines[0].chars[:4]):
        char.confidence = 0.1 + 0.2 * rank
    read(given)
    client = Client(tmp_path / "out")

    def take(tab, **more):
        return "".join(d["text"] for d in client.post("doubts", json={"tab": tab, "count": 2, **more}).json()["doubts"])

    assert [take("a"), take("b"), take("a", afresh=True)] == ["天地", "玄黄", "天地"]


@pytest.mark.parametrize(
    "headers",
    [{"X-Chengpin": ""}, {"Origin": "http://127.0.0.1:1"}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}],
)
def test_another_site_cannot_write(client, headers):
    client.headers.update(headers)
    assert client.act(kind="rescan", reason="坏").status_code == client.post("rebuild").status_code == 403
    assert client.get("history").json()["total"] == 0


@pytest.mark.parametrize("name", ["_records", "%2E%2E", "..%5Cout", "nobody", "%00", "x" * 300])
def test_only_jobs_are_reached(client, name):
    assert client.get(f"http://127.0.0.1/jobs/{name}/api/job").status_code == 404
    assert client.post(f"http://127.0.0.1/jobs/{name}/api/rebuild").status_code == 404


@pytest.mark.parametrize(
    "action",
    [
        {"kind": "line", "line": 0, "text": TEXTS[0]},
        {"kind": "line", "line": -1, "text": "字"},
        {"kind": "chars", "chars": [[0, 99]]},
        {"kind": "chars", "chars": [[0, 0]], "text": "葛\U000e0100"},
        {"kind": "new-line", "box": [2000, 0, 2100, 50], "text": "字"},
        {"kind": "new-line", "box": [100, 100, 500, 140], "text": "已有字的地方"},
        {"kind": "role", "box": [100, 900, 500, 940], "role": {"name": "heading"}},
        {"kind": "style", "chars": [[0, 0]], "style": {"small": True}},
        {"kind": "merge-articles", "articles": [0, 1]},
        {"kind": "frame", "rotation": 0, "crop": [500, 0, 100, 900]},
        {"kind": "rescan", "reason": "\u3000"},
        {"kind": "chars", "chars": [[0, 0]], "who": " "},
    ],
)
def test_a_bad_edit_is_explained_and_not_saved(client, action):
    answer = client.act(**action)
    assert answer.status_code in (400, 409) and answer.json()["message"] and answer.json()["message_en"]
    assert client.get("history").json()["total"] == 0


def test_a_job_of_the_last_release_is_to_be_run_again(client, tmp_path):
    (tmp_path / "out/任务" / PROOFS).unlink()
    (tmp_path / "job.toml").write_text('line = "moc"')
    assert [job["ready"] for job in client.get("http://127.0.0.1/api/jobs").json()] == [False]
    assert "Run the job again" in client.get("job").json()["message_en"]
    assert client.post("rebuild").json() == {"run": f"/moc/{tmp_path}"}


def test_a_rebuild_that_cannot_start_says_why(client, tmp_path):
    def refuse(line, source):
        raise ChengpinError("连接不上 Prefect。")

    assert Client(tmp_path / "out", refuse).post("rebuild").json()["message"] == "连接不上 Prefect。"


def test_samples(read, tmp_path):
    read(pages([f"第{row:02}行的文字" for row in range(17)]))
    client = Client(tmp_path / "out")

    def draw(characters, seed):
        asked = {"who": "检", "subject": "text", "characters": characters, "seed": seed}
        number = client.post("samples", json=asked).json()["number"]
        return number, client.get(f"samples/{number}").json()["units"]

    def inspect(characters, wrong):
        number, units = draw(characters, 7)
        assert client.post(f"samples/{number}/finish").status_code == 409
        marks = {index: {"wrong": [0] * (index < wrong)} for index in range(len(units))}
        client.post(f"samples/{number}/marks", json={"who": "检", "units": marks})
        result = client.post(f"samples/{number}/finish").json()["result"]
        assert client.post(f"samples/{number}/marks", json={"who": "检", "units": marks}).status_code == 409
        return result

    assert draw(30, 7)[1] == draw(30, None)[1] == draw(30, 7)[1]
    assert len({(unit["page"], unit["text"]) for unit in draw(10**4, 7)[1]}) == 34
    assert [inspect(30, 0), inspect(40, 2), inspect(10**4, 0)] == ["undecided", "failed", "passed"]
    samples = Samples(open_store(tmp_path / "out/任务"))
    assert decisive([samples.result(number) for number in (5, 6, 7)])["text"].result == "failed"
    home = open_store(tmp_path / "out/任务")
    home.write("revisions/0001/receipt.json", (V1 / "receipt.json").read_bytes())
    listing = listing_of(home.sub("revisions/0001"))
    home.write(AWAITING, Pointer(revision=1, tree="revisions/0001/tree", content="", listing=listing).to_json())
    assert "抽检不合格" in client.post("sign-off", json={"who": "甲", "revision": 1}).json()["message"]

    client.act(kind="chars", chars=[[0, 0]])
    read(pages())
    assert all(sample["applies"] for sample in client.get("samples").json()["samples"])
    client.act(kind="chars", chars=[[0, 0]], text="弟")
    read(pages())
    assert not any(sample["applies"] for sample in client.get("samples").json()["samples"])


def test_neighbours_are_struck_out_one_by_one_or_together(client):
    seen = client.get("pages/0").json()["seen"]
    answers = [client.act(seen, kind="chars", chars=[[0, at]], text=text) for at, text in enumerate(["", "", "玄之"])]
    answers += [
        client.act(seen, kind="chars", chars=[[0, 3]]),
        client.act(kind="chars", chars=[[1, 1], [1, 2]], text=""),
    ]
    assert {answer.status_code for answer in answers} == {200}
    client.post("pages/0/undo", json={"who": "甲", "number": 1})
    assert client.text() == ["天玄之黄宇宙洪荒", "日昃辰宿列张"]


def test_articles_on_the_second_page_of_a_sheet(read, tmp_path):
    lines = [line_of("左版的标题", 60, 100, 60), line_of("右版的标题", 960, 100, 60)]
    lines += [line_of("这里是正文的一行文字，共有四行", x, y, 30) for x in (60, 960) for y in (200, 245, 290, 335)]
    halves = [Window(sheet=0, name="", box=Box(left, 0, left + 900, 1200)) for left in (0, 900)]
    (ref,) = read([page_of(lines, width=1800)], line="newspaper", windows=halves)
    client = Client(tmp_path / "out")
    assert client.act(kind="label-article", article=1, labels={"authors": ["某人"]}).status_code == 200
    assert client.act(kind="draw-article", boxes=[[950, 285, 1500, 380]]).status_code == 200
    assert client.act(kind="label-article", article=1, labels={"column": "要闻"}).status_code == 200
    assert client.act(kind="label-article", article=0, labels={"dropped": True}).status_code == 200
    (ref,) = read([page_of(lines, width=1800)], line="newspaper", windows=halves)
    printed = Printed(pages=(PageName("", 1), PageName("", 4)))
    right, left = survey(Workspace(str(tmp_path / "out")).library.page(ref), ref, printed, "20160307", [])
    said = [(entry.labels.column, entry.labels.title[:5], entry.labels.authors) for entry in right.entries]
    assert (left.entries, said) == ([], [("要闻", "右版的标题", ["某人"]), ("", "[这里是正", [])])
    assert max(y for _, y in right.entries[0].region[0]) < 285


def test_an_article_is_not_taken_by_two_merges_nor_undone_in_name_only(read, tmp_path):
    lines = [line_of("这一篇的标题", 60, top, 60) for top in (100, 500, 1500)]
    body = "这里是正文的一行文字，共有四行"
    lines += [line_of(body, 60, top + down, 30) for top in (100, 500, 1500) for down in (100, 145, 190, 235)]
    read([page_of(lines, height=1900)], line="newspaper", windows=[Window(sheet=0, name="", box=Box(0, 0, 900, 1900))])
    client = Client(tmp_path / "out")
    seen = client.get("pages/0").json()["seen"]
    assert client.act(seen, kind="merge-articles", articles=[0, 1]).status_code == 200
    assert client.act(seen, "乙", kind="merge-articles", articles=[1, 2]).status_code == 409
    assert client.act(kind="label-article", article=0, labels={"column": "要闻"}).status_code == 200
    undos = [client.post("pages/0/undo", json={"who": "甲", "number": number}) for number in (1, 2, 1)]
    assert [undo.status_code for undo in undos] == [409, 200, 200]


def test_a_correction_that_the_publishers_files_lack_is_reported(client, read):
    def warned(*, vector, epub):
        title, volume = SimpleNamespace(name="书", epub=epub), SimpleNamespace(pages=read())
        found = findings_of(undelivered_corrections(title, volume, vector=vector), standard_of("export").rules, {})
        return [kind for kind in ("PDF", "EPUB") if any(kind in finding.message for finding in found)]

    client.act(kind="chars", chars=[[0, 0]])
    assert warned(vector=True, epub="own.epub") == []
    client.act(kind="chars", chars=[[0, 0]], text="夭")
    assert warned(vector=True, epub="own.epub") == ["PDF", "EPUB"]
    assert warned(vector=False, epub=None) == []
