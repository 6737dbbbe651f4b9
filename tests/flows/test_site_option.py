"""`[site] publish = true`, through a real flow."""

import json

import pytest

from chengpin.site.build import build_site
from flows.moc import moc
from tests.helpers.sites import cards_of, unit_of
from tests.helpers.support import ONE_BOOK, write_job

pytestmark = pytest.mark.usefixtures("prefect_server")
PUBLIC, ASKING = ONE_BOOK.replace("intranet", "internet"), "[site]\npublish = true\n"


def test_jobs_join_and_leave_their_destinations_site(tmp_path):
    out, site = tmp_path / "out", tmp_path / "out/_site"

    def run(name, toml):
        (tmp_path / name / "job.toml").write_text(toml, encoding="utf-8")
        moc(str(tmp_path / name), str(out))

    for name in ("first", "second"):
        write_job(tmp_path / name, pages=1)
    run("first", f'{PUBLIC}{ASKING}iiif = "https://example.org/reader/"\n')
    assert unit_of(site, "書庫")["texts"][0].startswith("圖書館的舊書庫")
    run("second", PUBLIC.replace("書庫", "續編").replace("0-07-222519-X", "9570000015") + ASKING)
    assert list(cards_of(site)) == ["書庫", "續編"]
    run("first", PUBLIC)
    assert list(cards_of(site)) == ["續編"]
    (manifest,) = json.loads((site / "iiif/collection.json").read_bytes())["items"]
    assert manifest["id"] == "https://example.org/reader/iiif/titles/cca100001-rf-9570000015/1/manifest.json"

    for places in ([out], [out / "first", out / "second/revisions/0001"]):
        built = build_site(list(map(str, places)), str(tmp_path / "site"))
    assert (built.titles, built.made, built.problems) == (2, 0, [])
