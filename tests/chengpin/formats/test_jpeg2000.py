import cv2
import numpy as np
import pytest

from chengpin.core.errors import ChengpinError
from chengpin.formats import jpeg2000_process
from chengpin.formats.jpeg2000 import fitted_jpeg2000
from chengpin_app.demo.drawing import scanned
from tests.helpers.support import small_page, vips


@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_page_comes_back_clear_and_small(mode):
    scan = scanned(small_page(ink=(160, 20, 20)).image, 1).convert(mode)
    data = fitted_jpeg2000(vips(scan), 44).data
    back = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR_RGB if mode == "RGB" else cv2.IMREAD_GRAYSCALE)
    assert np.sqrt(np.mean((back - np.asarray(scan, np.float32)) ** 2)) < 8
    assert len(data) < np.asarray(scan).size / 10


def test_an_encoder_that_dies_is_an_error_and_no_image(tmp_path, monkeypatch):
    (tmp_path / "dying.py").write_text("print('half an image'); raise MemoryError")
    monkeypatch.setattr(jpeg2000_process, "__file__", str(tmp_path / "dying.py"))
    with pytest.raises(ChengpinError, match=r"MemoryError.*CHENGPIN_WORKERS"):
        fitted_jpeg2000(vips(small_page().image), 44)
