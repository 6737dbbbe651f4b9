"""Other people's judges of an archive: veraPDF, the Library of Congress's bagit, and its schemas."""

import hashlib
import os
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote

import bagit
import pytest
from lxml import etree

HREF = "{http://www.w3.org/1999/xlink}href"
_VERAPDF = Path(__file__).parents[2] / ".tools/verapdf/bin"


def refused_by_verapdf(*pdfs):
    """The files that are not PDF/A-2u. Java is slow to start, so give them all at once."""
    path = os.pathsep.join([str(_VERAPDF), os.environ["PATH"]])
    if not (program := shutil.which("verapdf", path=path)) and not os.environ.get("CI"):
        pytest.skip("veraPDF is not installed")
    variables = os.environ | {"PATH": path, "JAVA_OPTS": "-XX:TieredStopAtLevel=1", "LC_ALL": "C.UTF-8"}
    report = subprocess.run([program, "--flavour", "2u", *pdfs], capture_output=True, env=variables).stdout
    jobs = etree.fromstring(report).findall(".//job")
    assert len(jobs) == len(pdfs) > 0
    return [Path(j.findtext("item/name")) for j in jobs if j.find("validationReport[@isCompliant='true']") is None]


def schema(corpus, name):
    folder = corpus / "schemas/interchange"

    class Offline(etree.Resolver):
        def resolve(self, url, _, context):
            return self.resolve_filename(str(folder / url.rpartition("/")[2]), context)

    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Offline())
    return etree.XMLSchema(etree.parse(folder / name, parser))


def assert_whole(bag):
    """A valid bag, whose METS documents name each of its files, rightly, and refer to nothing that is not there."""
    bagit.Bag(str(bag)).validate()
    named = {bag / "data/mets.xml"}
    for document in bag.glob("data/**/mets.xml"):
        root, paths = etree.parse(document), {}
        for file in root.iter("{*}file"):
            path = paths[file.get("ID")] = document.parent / unquote(file[0].get(HREF))
            assert hashlib.sha256(path.read_bytes()).hexdigest() == file.get("CHECKSUM")
        named |= set(paths.values())
        wanted = root.xpath("//@FILEID | //@DMDID | //@ADMID | //*[local-name()='smLink']/@*")
        assert {name for names in wanted for name in names.split()} <= set(root.xpath("//@ID"))
        for area in root.iterfind(".//{*}area[@BETYPE='IDREF']"):
            assert f'ID="{area.get("BEGIN")}"' in paths[area.get("FILEID")].read_text("utf-8")
    assert named == {path for path in bag.glob("data/**/*") if path.is_file()}
    for alto in bag.glob("data/*/alto/*.xml"):
        assert (alto.parent / etree.parse(alto).findtext(".//{*}fileName").partition("#")[0]).is_file()


def divisions(document, kind):
    """The type and the label of each, in order."""
    divs = etree.parse(document).iterfind(f"{{*}}structMap[@TYPE='{kind}']//{{*}}div")
    return [(div.get("TYPE"), div.get("LABEL") or div.get("ORDERLABEL")) for div in divs]


def events(document):
    said = ("{*}eventType", ".//{*}eventOutcome", ".//{*}eventDetail")
    return [tuple(map(event.findtext, said)) for event in etree.parse(document).iter("{*}event")]
