from chengpin.checking import epubcheck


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
