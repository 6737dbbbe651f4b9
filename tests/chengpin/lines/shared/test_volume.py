from chengpin.delivery.workspace import Workspace
from chengpin.documents.book.parameters import DEFAULTS
from chengpin.lines.shared.volume import read_volume
from tests.helpers.desk import job_read_as
from tests.helpers.typesetting import Setter, pages


def test_a_stored_structure_is_not_used_for_other_parameters(monkeypatch, tmp_path):
    def titles(params):
        book = read_volume(workspace, "书", [], refs, [], params).book(workspace)
        return [division.title for division in book.divisions]

    out = str(tmp_path / "out")
    refs = job_read_as(monkeypatch, tmp_path, out, pages(Setter().heading("山里的水", 60).paragraph()))
    workspace = Workspace(out)
    assert (titles(DEFAULTS), titles(DEFAULTS.changed({"headings.most_letters": 3}))) == (["山里的水"], ["正文"])
