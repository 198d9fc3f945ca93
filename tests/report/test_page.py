"""The page and its figure files, for sweeps of every shape."""

import dataclasses
import html
import re
import shutil
import sys

import matplotlib as mpl
import numpy as np
import pytest

from raytune_meta.analysis import analyse
from raytune_meta.report.drawing.lettering import width_of
from raytune_meta.report.figures.subject import Subject
from raytune_meta.report.methods import methods_paragraph
from raytune_meta.report.page import charts_of, write_report
from tests.report import studies

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # such as a missing glyph

USUAL = "sensitivity response boxes convergence"
SWEEPS = {
    "grid": (studies.grid, f"{USUAL} interactions pair1"),
    "sobol": (lambda: studies.sampled("sobol"), f"{USUAL} pair1"),
    "morris": (lambda: studies.sampled("morris"), USUAL),
    "conditional": (studies.conditional, USUAL),
    "oat": (studies.one_at_a_time, USUAL),
    "rivals": (studies.rivals, "critical_difference boxes convergence"),
    "centre bias": (studies.centre_bias, "centre_bias critical_difference boxes convergence diversity"),
    "tuned": (studies.tuned, "validation tuning_regions tuning_progress boxes convergence"),
    "tuning begun": (lambda: studies.begun(studies.tuned(), 30), "tuning_regions tuning_progress"),
    "awkward": (studies.awkward, f"{USUAL} critical_difference"),
    "awkward aocc": (lambda: studies.awkward(response="aocc"), f"{USUAL} critical_difference"),
    "constant": (studies.constant, "response critical_difference boxes convergence"),
    "all failed": (studies.all_failed, "response"),
    "command": (studies.command, "sensitivity response boxes"),
    "single run": (studies.single_run, "boxes convergence"),
    "no runs": (lambda: studies.begun(studies.grid(), 0), ""),
}
OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"),
]


def report(data, folder):
    return write_report(data, analyse(data), folder)


def pages_of(data):
    return [page for _, charts in charts_of(Subject(data, analyse(data))) for chart in charts for page in chart.pages]


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_gets_the_figures_that_apply_and_every_finding_before_them(name, tmp_path):
    make, stems = SWEEPS[name]
    findings = analyse(data := make())
    text = write_report(data, findings, tmp_path).read_text(encoding="utf-8")
    pngs = list((tmp_path / "figures").glob("*.png"))
    assert {path.stem.partition("-")[0] for path in pngs} == set(stems.split())
    assert all(path.with_suffix(".pdf").read_bytes().startswith(b"%PDF") for path in pngs)
    assert text.count("data:image/png;base64,iVBOR") == len(pngs)
    opening = html.unescape(re.sub("</?b>", "", re.sub("</?code>", "`", text.partition("<figure>")[0])))
    assert all(statement.text in opening for statement in findings.statements)
    assert not re.search(r"\b(nan|None)\b|&lt;NA", re.sub(r'src="[^"]*"', "", text))


@pytest.mark.parametrize("make", [studies.grid, studies.centre_bias, studies.tuned, studies.conditional])
def test_a_sweep_can_be_drawn_however_far_it_has_come(make):
    data = make()
    for done in np.geomspace(1, len(data.runs) - 1, 6).astype(int):
        for page in pages_of(studies.begun(data, done)):
            assert all(np.isfinite(points).all() for points, *_ in page.marks.lines + page.marks.fills)


def test_thirty_problems_and_ten_parameters_fit_on_pages_without_text_colliding():
    pages = pages_of(studies.large(samples=16))
    assert len(pages) <= 20
    for page in pages:
        assert page.width <= 7 * 72 + 1e-6
        assert page.height <= 9.5 * 72
        level = [text for text in page.marks.texts if text.text and not text.angle]
        widths = np.array([width_of(text.text, text.size) for text in level])
        x, y, size, anchor = np.array([(text.x, text.y, text.size, text.anchor) for text in level]).T
        left = x - anchor * widths
        assert size.min() > 5.5
        assert 0 <= left.min() <= (left + widths).max() <= page.width
        before = left[:, None] < left + widths
        collide = before & before.T & (abs(y[:, None] - y) < 0.4 * (size[:, None] + size))
        assert collide.sum() == len(level)  # each only with itself


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_the_page_opens_alone_with_no_error_no_request_and_labels_as_text(tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    data = studies.hostile()
    data.runs.loc[0, ["status", "best_value", "message"]] = "failed", np.nan, f"ValueError: {studies.HOSTILE[1]}"
    alone = report(data, tmp_path / "out").rename(tmp_path / "mailed.html")
    files = [path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.p[nd][gf]")]
    assert all(re.fullmatch(r"out/figures/[a-z0-9_-]+\.\w+", name) for name in files)
    shutil.rmtree(tmp_path / "out")

    trouble, requests = [], []
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        page = browser.new_page(viewport={"width": 400, "height": 800})
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: trouble.append(what))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(alone.as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
        assert page.inner_text("h1") == data.info.name
        assert page.inner_text("pre") == data.runs.message[0]
        assert page.locator("script").count() == 0
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * (len(files) // 2)
        assert page.evaluate("[...document.querySelectorAll('nav a')].every(a => document.querySelector(a.hash))")
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        browser.close()
    assert trouble == []
    assert [url for url in requests if not url.startswith("data:")] == [alone.as_uri()]


def test_the_same_runs_give_the_same_bytes_whatever_the_users_matplotlib_settings(tmp_path):
    data = studies.one_parameter()
    report(data, tmp_path / "plain")
    had_pyplot = "matplotlib.pyplot" in sys.modules
    own = {"text.usetex": True, "savefig.bbox": "tight", "figure.facecolor": "k", "figure.autolayout": True}
    with mpl.rc_context(own | {"font.family": "serif", "font.weight": "bold", "patch.force_edgecolor": True}):
        before = list(dict.items(mpl.rcParams))
        report(data, tmp_path / "styled")
        assert list(dict.items(mpl.rcParams)) == before
    assert ("matplotlib.pyplot" in sys.modules) == had_pyplot
    for path in (tmp_path / "plain").rglob("*.*"):
        assert path.read_bytes() == (tmp_path / "styled" / path.relative_to(tmp_path / "plain")).read_bytes(), path


def test_figures_that_no_longer_apply_go_and_a_users_own_stay(tmp_path):
    report(studies.command(), tmp_path)
    (tmp_path / "figures" / "diversity.png").write_text("mine")
    report(studies.single_run(), tmp_path)
    assert {path.stem for path in (tmp_path / "figures").glob("*.png")} == {"boxes", "convergence", "diversity"}


def test_the_methods_paragraph_has_what_a_reader_needs_to_repeat_the_sweep():
    environment = {"packages": {"raytune_meta": "0.1.0", "numpy": "2.3"}, "machine": {"system": "Linux"}}
    data = dataclasses.replace(studies.sampled("sobol"), environment=environment)
    text = methods_paragraph(data, analyse(data))
    for fact in (
        "rate from 0.0001 to 1.0 on a log scale",
        "cec2017.f1 and cec2017.f2 in 10 dimensions",
        "32 base points",
        "2 runs of 1,000 evaluations on each problem (768 in all)",
        "master seed 0",
        "Jansen",
        "raytune_meta 0.1.0 and numpy 2.3, on Linux",
    ):
        assert fact in text
