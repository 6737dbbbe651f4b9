from chengpin.checking import epubcheck
from chengpin.storage import open_store
from chengpin.storage.store import file_sha256


def test_a_verdict_reached_ahead_speaks_only_for_the_same_bytes(tmp_path, monkeypatch):
    (built := tmp_path / "built").write_bytes(b"no archive")
    epubcheck.epubcheck_ahead(built)
    runs = []
    monkeypatch.setattr(epubcheck, "_run", lambda path: runs.append(path.name) or [])
    (tmp_path / "changed").write_bytes(b"no archivf")
    (tmp_path / "copy").write_bytes(b"no archive")
    epubcheck.epubcheck(tmp_path / "changed")
    assert any(message.is_error for message in epubcheck.epubcheck(tmp_path / "copy"))
    assert runs == ["changed"]


def test_a_verdict_reaches_another_process_through_the_store(tmp_path, monkeypatch):
    (built := tmp_path / "built").write_bytes(b"no archive")
    shelf = open_store(tmp_path / "shelf")
    epubcheck.epubcheck_ahead(built, shelf)
    monkeypatch.setattr(epubcheck, "_run", lambda path: [])
    assert not epubcheck.epubcheck(built)
    epubcheck.recall_epubcheck(file_sha256(built), shelf)
    assert any(message.is_error for message in epubcheck.epubcheck(built))
