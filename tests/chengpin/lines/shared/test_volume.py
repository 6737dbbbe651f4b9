from chengpin.delivery.workspace import Workspace
from chengpin.documents.book.parameters import StructureParameters
from chengpin.lines.shared.volume import read_volume
from tests.helpers.desk import job_read_as
from tests.helpers.typesetting import Setter, pages


def test_a_stored_structure_is_not_used_for_other_parameters(monkeypatch, tmp_path):
    drawn = pages(Setter().heading("山里的水", 60).paragraph())
    refs = job_read_as(monkeypatch, tmp_path, str(tmp_path / "out"), list(drawn))
    workspace = Workspace(str(tmp_path / "out"))
    stricter = StructureParameters.model_validate({"headings": {"most_letters": 3}})
    assert read_volume(workspace, "书", [], refs, []).chapters == [(0, "山里的水")]
    assert read_volume(workspace, "书", [], refs, [], stricter).chapters == [(0, "正文")]
