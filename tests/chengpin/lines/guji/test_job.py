import pytest

from chengpin.core.errors import BadInput
from chengpin.lines import write_template
from chengpin.lines.guji.job import load

BOOK = 'line = "guji"\n[book]\n"书名" = "府志"\n'


def loaded(folder, scans, toml=BOOK):
    for name in scans:
        (folder / "job/scans" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "job/scans" / name).write_bytes(b"x")
    (folder / "job/job.toml").write_text(toml, encoding="utf-8")
    return load(str(folder / "job"), str(folder / "out"))


@pytest.mark.parametrize(
    ("scans", "volumes"),
    [
        (["1.jpg", "2.jpg"], ["001"]),
        (["卷十/1.jpg", "卷二/1.jpg", "卷二/2.jpg"], ["卷二", "卷十"]),
        (["下.pdf", "上.pdf"], ["上", "下"]),
        (["府志/函1/册1/1.tif", "府志/函2/册1/1.tif"], ["函1-册1", "函2-册1"]),
    ],
)
def test_volumes_are_folders_or_pdfs(tmp_path, scans, volumes):
    job = loaded(tmp_path, scans)
    assert [volume.name for volume in job.books[0].volumes] == volumes
    assert len(job.scans) == len(scans) and job.job.pages.profile == "guji"


def test_every_problem_is_named_at_once(tmp_path):
    with pytest.raises(BadInput) as caught:
        loaded(tmp_path, ["卷一/1.jpg", "9.jpg"], f'{BOOK}[guji]\nmedium = "disk"\n')
    assert "medium_bytes" in str(caught.value) and "9.jpg" in str(caught.value)


def test_the_template_takes_a_catalogue_of_books(tmp_path):
    write_template("guji", str(tmp_path / "job"))
    with (tmp_path / "job/catalog.csv").open("a", encoding="utf-8") as file:
        file.write("甲集,\n乙集: 续/编,b\n")
    job = loaded(tmp_path, ["甲集/1.jpg", "b/1.jpg"], (tmp_path / "job/job.toml").read_text(encoding="utf-8"))
    assert [book.name for book in job.books] == ["甲集", "乙集_ 续_编"]
