"""The site's IIIF, as read by the consortium's schema, by OpenSeadragon and by Mirador."""

import io
import json
import os
import re
import shutil
import subprocess
import tarfile
from pathlib import Path
from urllib.parse import unquote

import jsonschema
import numpy as np
import pytest
import pyvips
from PIL import Image
from playwright.sync_api import expect

from chengpin.core.errors import BadInput
from chengpin.delivery.jobs.site_address import as_site_address
from chengpin.site.build import build_site
from chengpin.site.iiif.images import image_files, information
from chengpin.site.iiif.publishing import folder_name
from tests.helpers.jobs import write_files
from tests.helpers.sites import all_data, every_line, export_tree
from tests.helpers.visitors import serving, visiting

ISSUE = "iiif/titles/21160000_001/20160307/manifest.json"
PREVIEW = "iiif/titles/export-9787000000025-001/1"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Its folder, and its address."""
    folder = tmp_path_factory.mktemp("iiif")
    with serving(folder) as server:
        assert not build_site(every_line(folder), str(folder / "阅览 site"), iiif=f"{server}/阅览 site/").problems
        yield folder / "阅览 site", f"{server}/%E9%98%85%E8%A7%88%20site/"


@pytest.fixture(scope="module")
def mirador(tmp_path_factory):
    """Its own bundle. Installing the package would bring 400 MB of sources that the bundle already holds."""
    folder, npm = tmp_path_factory.mktemp("mirador"), shutil.which("npm")
    command = [npm or "npm", "run", "mirador", "--", "--pack-destination", folder]
    fetched = npm and subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    if (not fetched or fetched.returncode) and not os.environ.get("CI"):
        pytest.skip("Mirador needs npm and its registry")
    assert fetched and not fetched.returncode, fetched
    with tarfile.open(next(folder.glob("*.tgz"))) as package:
        return package.extractfile("package/dist/mirador.min.js").read()


def read(folder, key):
    return json.loads((folder / key).read_bytes())


def nodes(value):
    if isinstance(value, dict):
        yield value
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else []:
        yield from nodes(inner)


def test_every_document_passes_the_schema(site, corpus):
    schema = read(corpus, "schemas/interchange/iiif_3_0.json")
    validator, documents = jsonschema.Draft7Validator(schema), list(site[0].glob("iiif/titles/**/*.json"))
    assert {read(path, "")["type"] for path in documents} == {"Collection", "Manifest", "AnnotationPage"}
    for path in [site[0] / "iiif/collection.json", *documents]:
        validator.validate(read(path, ""))


def test_the_collection_leads_to_every_title_and_issue_and_every_address_to_a_file(site):
    folder, root = site
    waiting, manifests = ["iiif/collection.json"], {}
    while waiting:
        document = read(folder, key := waiting.pop())
        assert unquote(document["id"]) == unquote(root) + key
        canvases = {node["id"] for node in document["items"]}
        for node in nodes(document["items"] if document["type"] == "Collection" else document):
            assert node.get("id", root).startswith(root) and node.get("id", "").isascii()
            target = unquote(node.get("id", "").removeprefix(root))
            if node.get("type") == "Image":
                assert Image.open(folder / target).size == (node["width"], node["height"])
            elif node.get("type") == "Canvas":
                assert node["id"].partition("#")[0] in canvases
            elif target.endswith(".json") and document["type"] == "Collection":
                waiting.append(target)
            elif target.endswith(".json"):
                assert read(folder, target)["id"] == node["id"]
        if document["type"] == "Manifest":
            manifests[document["label"]["zh"][0]] = len(document["items"]), document["viewingDirection"][0]
    assert manifests == {
        "渡口周报 2016-03-07": (3, "l"),
        "渡口周报 2016-05-02": (1, "l"),
        "河流志<b>": (31, "l"),
        "渡口舊事": (5, "r"),
        "远行记": (2, "l"),
        "府志 卷1": (1, "r"),
        "府志 卷2": (1, "r"),
    }


def test_ranges_follow_chapters_and_articles_and_text_lies_on_its_line(site):
    def places(part):
        return [item["id"].rpartition("/")[2].partition("#")[0] for item in part["items"] if item["type"] == "Canvas"]

    book = read(site[0], "iiif/titles/cca100001-rf-b1/1/manifest.json")
    assert [places(part) for part in book["structures"]] == [["1", "2"], ["3", "4", "5"]]
    front = read(site[0], ISSUE)["structures"][0]
    articles = {part["label"]["zh"][0]: places(part) for part in front["items"][1:]}
    assert articles == {"大桥今日通车": ["001", "004"], "春茶上市": ["001"]}
    (line,) = read(site[0], f"{PREVIEW}/text/1.json")["items"]
    box = list(map(int, line["target"].partition("#xywh=")[2].split(",")))
    assert line["body"]["value"] == "清晨启程" and box == pytest.approx([40, 60, 80, 20], abs=3)


def test_restricted_pages_stay_out(site):
    data = all_data(site[0] / "iiif")
    assert "清晨启程" in data and not re.search("內部彙編|機密|凶手|结局揭晓", data)
    assert len(list(site[0].glob("iiif/pages/*/*/*/info.json"))) == len(list(site[0].glob("pages/*/*/*/page.jpg")))
    assert read(site[0], f"{PREVIEW}/manifest.json")["requiredStatement"]["value"]["en"] == ["Pages withheld: 3."]


def test_the_address_is_kept_changed_and_withdrawn(tmp_path):
    trees, site = [str(export_tree(tmp_path / "tree"))], tmp_path / "site"
    build_site(trees, str(site))
    assert not (site / "iiif").exists()
    build_site(trees, str(site), iiif="https://old.example.org")

    def written(pattern):
        return {path: path.stat().st_mtime_ns for path in site.glob(f"iiif/**/{pattern}")}

    images, manifests = written("*.jpg"), written("manifest.json")
    assert build_site(trees, str(site)).iiif == "https://old.example.org/iiif/collection.json"
    assert written("manifest.json") == manifests != {}
    build_site(trees, str(site), iiif="https://new.example.org")
    assert "old.example" not in all_data(site) and written("*.jpg") == images != {}
    assert not build_site(trees, str(site), iiif="none").iiif and not written("*.*")
    assert build_site(trees, str(site), iiif="https://example.org").iiif and written("*.jpg").keys() == images.keys()


def test_somebodys_own_iiif_folder_is_left_alone(tmp_path):
    trees, site = [str(export_tree(tmp_path / "tree"))], tmp_path / "site"
    build_site(trees, str(site))
    write_files(site, ["iiif/titles/mine/manifest.json"])
    build_site(trees, str(site))
    with pytest.raises(BadInput, match="would mix"):
        build_site(trees, str(site), iiif="https://example.org")
    assert (site / "iiif/titles/mine/manifest.json").exists()


@pytest.mark.parametrize(
    "typed", ["https://example.org/a", " HTTPS://Example.org/a/ ", "https：//example.org/a/index.html#/read/1"]
)
def test_an_address_is_taken_as_it_is_typed_or_copied(typed):
    assert as_site_address(typed) == "https://example.org/a"


@pytest.mark.parametrize("typed", ["example.org", "s3://www/a", "https://a:b@example.org", "https://example.org/?a=1"])
def test_what_is_no_public_address_is_refused_before_anything_is_written(tmp_path, typed):
    with pytest.raises(BadInput, match="public address"):
        build_site([], str(tmp_path / "site"), iiif=typed)
    assert not (tmp_path / "site").exists()


def test_any_id_has_a_folder_of_its_own():
    ids = ["卷1", "..", "a/b", "a?b", "", "CON", "长" * 200, "长" * 201]
    names = set(map(folder_name, ids))
    assert len(names) == len(ids) and "卷1" in names and "CON" not in names
    assert all(re.fullmatch(r"[\w-]+", name) and len(name.encode()) < 255 for name in names)


def test_each_tile_that_openseadragon_would_ask_for_is_there_and_shows_its_region(browser, site):
    every_tile = """info => {
      const source = new OpenSeadragon.IIIFTileSource(OpenSeadragon.IIIFTileSource.prototype.configure(info)), all = [];
      for (let level = 0; level <= source.maxLevel; level++) {
        const { x: columns, y: rows } = source.getNumTiles(level);
        for (let n = 0; n < columns * rows; n++) all.push(source.getTileUrl(level, n % columns, n / columns | 0));
      }
      return all.map(address => address.slice(2));
    }"""
    with visiting(browser, site[1], (800, 600)) as visitor:
        visitor.open("read/cca100001-rf-b1/1/1")
        visitor.press("简介")
        expect(visitor.page.get_by_text("IIIF 清单")).to_have_attribute(
            "href", f"{site[1]}iiif/titles/cca100001-rf-b1/1/manifest.json"
        )
        for size in [(300, 200), (1024, 700), (1025, 2048), (2051, 1203), (4099, 90)]:
            slope = (pyvips.Image.xyz(*size) * [255 / size[0], 255 / size[1]]).bandjoin(0).cast("uchar")
            files = dict(image_files(slope.copy(interpretation="srgb")))
            for path in visitor.page.evaluate(every_tile, information("a", size)):
                region, tile = path.partition("/")[0], Image.open(io.BytesIO(files[path]))
                x, y, width, height = (0, 0, *size) if region == "full" else map(int, region.split(","))
                middle = [255 * (x + width / 2) / size[0], 255 * (y + height / 2) / size[1]]
                assert np.asarray(tile).mean(axis=(0, 1))[:2] == pytest.approx(middle, abs=12)
                assert path.split("/")[1] in (f"{tile.width},{tile.height}", "max")


def test_mirador_shows_an_issue_with_its_contents_and_text(browser, site, mirador):
    folder, root = site
    settings = {
        "id": "viewer",
        "windows": [{"manifestId": root + ISSUE, "sideBarOpen": True, "sideBarPanel": "canvas"}],
        "annotations": {"filteredMotivations": ["supplementing"]},
    }
    (folder / "mirador.js").write_bytes(mirador)
    (folder / "mirador.html").write_text(
        '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,"><div id="viewer"></div>'
        f'<script src="mirador.js"></script><script>Mirador.viewer({json.dumps(settings)})</script>'
    )
    with visiting(browser, root, (1100, 700), expected="removed in React 19") as visitor:
        page = visitor.page
        page.goto(f"{root}mirador.html")
        expect(page.get_by_role("heading", name="渡口周报 2016-03-07")).to_be_visible()
        for entry in ("第2版、第3版通版", "两岸新貌"):
            page.get_by_role("tree").get_by_text(entry).click()
        expect(page.get_by_text("2 of 3")).to_be_visible()
        page.wait_for_function(
            """() => {
              const canvas = document.querySelector(".openseadragon-canvas canvas");
              const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
              return data.some((red, at) => at % 4 === 0 && red < 90 && data[at + 3] === 255);
            }""",
            polling=500,
        )
        page.get_by_role("button", name="Previous item").click()
        expect(page.get_by_text("1 of 3")).to_be_visible()
        page.get_by_role("tab", name="Annotations").click()
        expect(page.get_by_text("茶农一早进城赶集")).to_be_visible()
