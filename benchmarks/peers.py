"""`chengpin ocr` beside OCRmyPDF and RapidOCR, and beside the bare inference of its own models."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

from accuracy import error_rate, texts_in
from measuring import chengpin, measure

from chengpin.pages.ocr import ocr
from chengpin.recognition.models import Networks
from chengpin.workers import worker_count

_RAPIDOCR = """
import sys, pathlib, rapidocr
engine, out = rapidocr.RapidOCR(), pathlib.Path(sys.argv[1])
for scan in map(pathlib.Path, sys.argv[2:]):
    (out / f"{scan.stem}.txt").write_text("\\n".join(engine(str(scan)).txts or ()), encoding="utf-8")
"""


def installed(environment: Path) -> Path:
    """The peers get an environment of their own. Tesseract and Ghostscript come from the system."""
    if not (shutil.which("tesseract") and shutil.which("gs")):
        sys.exit("OCRmyPDF needs Tesseract: apt-get install tesseract-ocr tesseract-ocr-chi-sim ghostscript")
    if not (environment / "bin/ocrmypdf").exists():
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        subprocess.run([environment / "bin/pip", "install", "-q", "ocrmypdf", "rapidocr", "onnxruntime"], check=True)
    return environment.resolve() / "bin"


def against_peers(scans: list[Path], environment: Path, work: Path) -> None:
    programs = installed(environment)
    ours = chengpin("ocr", *scans, "--out", work / "ours")
    print(f"chengpin ocr, {len(scans)} pages: {ours}, cer {error_rate(scans, texts_in(work / 'ours', scans)):.2%}")

    # One PDF for all, made beforehand, lets OCRmyPDF use every core and start only once.
    measure(programs / "img2pdf", *scans, "-o", work / "scans.pdf")
    options = "--deskew", "-l", "chi_sim", "--jobs", worker_count(), "--sidecar", work / "sidecar.txt"
    cost = measure(programs / "ocrmypdf", *options, work / "scans.pdf", work / "ocrmypdf.pdf")
    cer = error_rate(scans, (work / "sidecar.txt").read_text(encoding="utf-8").split("\f")[: len(scans)])
    print(f"OCRmyPDF: {cost}, cer {cer:.2%}; chengpin is {cost.seconds / ours.seconds:.1f} times as fast")

    (work / "rapidocr").mkdir()
    cost = measure(programs / "python", "-c", _RAPIDOCR, work / "rapidocr", *scans)
    cer = error_rate(scans, texts_in(work / "rapidocr", scans))
    print(f"RapidOCR: {cost}, cer {cer:.2%}; chengpin is {cost.seconds / ours.seconds:.1f} times as fast")


def against_the_limit(scans: list[Path], work: Path) -> None:
    spent, infer = [], Networks._infer

    def timed(networks: Networks, network: str, grey: object) -> object:
        is_loaded, start = network in networks._requests, time.thread_time()
        result = infer(networks, network, grey)
        spent.append((time.thread_time() - start) * is_loaded)
        return result

    Networks._infer, start = timed, time.process_time()
    try:
        ocr(scans, work / "limit")
    finally:
        Networks._infer = infer
    whole = time.process_time() - start
    print(f"bare inference: {sum(spent) / len(scans):.2f} CPU s a page, {sum(spent) / whole:.0%} of chengpin ocr")
