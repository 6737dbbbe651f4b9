import pytest

from chengpin.checking.rules import Verdict, Violation, findings_of
from chengpin.core.errors import BadInput
from chengpin.delivery.revisions.check_report import report_place, write_check_report
from chengpin.lines import standard_of


def test_it_has_every_finding_as_text(tmp_path):
    standard, tree = standard_of("moc"), str(tmp_path / "tree")
    violations = [Violation("moc.name.form", f"<b>{number}.tif") for number in range(300)]
    verdict = Verdict(line="moc", findings=findings_of(violations, standard.rules, {}), not_checked=[])
    write_check_report(report_place(str(tmp_path / "new/a.html"), tree), verdict, standard, tree)
    page = (tmp_path / "new/a.html").read_text("utf-8")
    assert page.count("&lt;b&gt;") == 300 and "检查未通过" in page and ".verdict {" in page


@pytest.mark.parametrize("name", ["tree/a.html", "tree.zip", "."])
def test_it_never_takes_the_place_of_a_delivery(tmp_path, name):
    with pytest.raises(BadInput):
        report_place(str(tmp_path / name), str(tmp_path / "tree"))
