"""report.html in a real browser, as a file and from a web server on this machine."""

import json
import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from identbench.analysis.phrases import estimate
from identbench.analysis.resampling import mean_recovery
from identbench.files import write_text
from identbench.report.boards.board import Board
from identbench.report.boards.tables import scores_table, standings_table
from identbench.report.chapters import leaderboard
from identbench.report.pages import html_page
from identbench.report.run import Chapter, Exhibit
from identbench.report.tables import cells

LABEL = '</script><img src=x onerror="alert(1)"> & ' + "long" * 20
REASON = "<b>no</b> <script>alert(2)</script>"
RIGHT, WRONG = {"u*u_x": -0.98, "u_xx": 0.1}, {"u*u_x": -1.5, "u^2": 2e-05}
TRACKS = ["first", "new track", "unrun"]
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="module")
def browser():
    wanted = os.environ.get("IDENTBENCH_BROWSER")
    names = [wanted] if wanted else ["google-chrome", "chromium", "chromium-browser"]
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        stop = pytest.fail if wanted else pytest.skip
        stop(f"needs {' or '.join(names)}; IDENTBENCH_BROWSER may name another Chromium")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        launch = playwright.chromium.launch
        with launch(executable_path=path, args=FLAGS, chromium_sandbox=not is_root) as browser:
            yield browser


@pytest.fixture(scope="module")
def run(cell, run_of, tmp_path_factory):
    rng, tables = np.random.default_rng(0), []
    chances = {"projected-ident": 0.6, "best": 0.9, "weak": 0.4, "theirs": 0.15}
    for pde in ("burgers", "kdv", "dsw"):
        for nsr in (0.0, 0.1, 0.3):
            for method, chance in chances.items():
                marks = "".join(np.where(rng.random(12) < chance - nsr / 3, "r", "m"))
                marks = "x" * 12 if (method, pde) == ("weak", "dsw") else marks
                columns = {"label": LABEL, "variant": "run-elsewhere"} if method == "theirs" else {}
                seconds = np.nan if method == "theirs" else 20 * chance
                tables.append(cell(method, marks, pde=pde, nsr=nsr, cpu_seconds=seconds, **columns))
    tables.append(cell("costly", "rm"))
    tables = [table.assign(experiments="first") for table in tables]

    new = {"experiments": "new", "sampling": "70%-missing"}
    answers = [json.dumps({"u": found}) for found in (RIGHT, WRONG, {"<i>u": 1})] + ["{}"]
    truths = [{"u": {"found": {"u": 2}, "truth": {"u_xx": value}}} for value in (3, 4)]
    tables += [
        cell("best", "rmme", **new).assign(equations=answers, reason=["", "", "", REASON]),
        cell("best", "mm", pde="drawn-s2", equations={"u": {"u": 2}}, **new).assign(
            profiles=list(map(json.dumps, truths))
        ),
    ]
    return run_of(tmp_path_factory.mktemp("page"), *tables, metrics={"e_in": "<b>E_in"})


@pytest.fixture(scope="module")
def boards(run):
    boards = {t: Board(run.of_experiments(t.split()[0]), run.names, run.metrics) for t in TRACKS}
    files = leaderboard.pages(run, boards, [Chapter("", [])] * len(boards), "", "2000.1")
    chapter = Chapter("Figures", [Exhibit("A figure", "", "figure")])
    files["reproduction.html"] = html_page.chapters("reproduction.html", [chapter], "")
    for name, text in files.items():
        write_text(run.folder / name, text)
    Image.new("RGB", (1200, 30)).save(run.folder / "figure.png")
    return boards


@pytest.fixture(scope="module")
def tab(browser):
    expect.set_options(timeout=30_000)  # other tests may keep the machine busy
    return browser.new_page()


@pytest.fixture
def page(tab, run, boards):
    """On the first view, as a file. No script may fail or be refused."""
    faults = []
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on("console", lambda line: "Security" in line.text and faults.append(line.text))
    tab.set_viewport_size({"width": 1280, "height": 800})
    tab.goto("about:blank")
    tab.goto((run.folder / "report.html").as_uri())
    yield tab
    assert faults == []


def drawn_after(page, action, *arguments):
    """Does something that changes the address, and waits until the page has followed it."""
    page.evaluate("void (window.drawn = new Promise(done => onhashchange = () => done()))")
    action(*arguments)
    page.evaluate("window.drawn")


def visit(page, view):
    drawn_after(page, page.evaluate, "view => location.hash = view", view)


def columns(page, name):
    """The texts of a table by heading."""
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    headings, *rows = page.locator(f"#{name} tr").evaluate_all(script)
    return dict(zip(headings, map(list, zip(*rows, strict=True)), strict=True))


def names(page):
    return [text.split()[0] for text in columns(page, "standings")["Entry"]]


def expected(rows):
    """By method, straight from the rows of the table of trials."""
    rates = mean_recovery(rows, ["method"])
    return {method: estimate(*rate) for method, *rate in rates.itertuples()}


def by_method(page, heading):
    methods = [name.replace("</script><img", "theirs") for name in names(page)]
    texts = zip(methods, columns(page, "standings")[heading], strict=True)
    return {method: text for method, text in texts if "[" in text}


def test_it_opens_on_the_standings_that_the_tables_print(page, boards):
    assert page.locator("#tracks b").all_inner_texts() == TRACKS
    expect(page.locator("#standings tbody tr").last).to_be_in_viewport()
    drawn_after(page, page.get_by_label("Further scores").check)
    shown = columns(page, "standings")
    common = shown["Recovery on common problems (%)"]
    common[common.index("Compare on its part")] = "–"
    for table in (standings_table(boards["first"]), scores_table(boards["first"])):
        for heading, *texts in zip(table.header, *map(cells, table.rows), strict=True):
            if heading != "Entry":
                assert shown[heading] == [cell.text for cell in texts], heading
    assert page.locator("#standings em").all_inner_texts() == ["identbench's own"]
    assert f"{LABEL} run elsewhere" in shown["Entry"]
    assert page.locator("main img").count() == 0


def test_filtered_rates_curves_and_cells_agree_with_the_analysis(page, run):
    trials = run.of_experiments("first")
    common = trials.query("pde != 'dsw' and method != 'costly'")
    drawn_after(page, page.locator("#noise").select_option, "white-0.1")
    assert by_method(page, "Recovery on own problems (%)") == expected(trials.query("nsr == 0.1"))
    on_common = expected(common.query("nsr == 0.1"))
    assert by_method(page, "Recovery on common problems (%)") == on_common
    assert columns(page, "curves-table")["weak"][1] == on_common["weak"]
    rates = trials.query("nsr == 0.1 and method == 'best'").groupby("pde")["exact"].mean()
    grid = columns(page, "cells")
    assert dict(zip(grid["Equation"], grid["best"], strict=True)) == {
        run.names[pde]: f"{100 * rate:.0f}" for pde, rate in rates.items()
    }

    drawn_after(page, page.locator("#equation").select_option, "dsw")
    assert by_method(page, "Recovery (%)") == expected(trials.query("nsr == 0.1 and pde == 'dsw'"))
    assert "cannot express" in columns(page, "standings")["Recovery (%)"]

    drawn_after(page, page.get_by_role("link", name="Clear the filters").click)
    drawn_after(page, page.get_by_role("link", name="Compare on its part").click)
    met = trials.query("pde == 'burgers' and nsr == 0.1 and trial < 2")
    assert by_method(page, "Recovery (%)") == expected(met)
    page.locator("#cells a").first.click()
    expect(page.locator("#fits tbody tr")).to_have_count(2)


def test_the_chosen_curves_stand_at_their_rates(page, run):
    visit(page, "track=first&equation=kdv&methods=none")
    assert page.locator(".curve").count() == 0
    drawn_after(page, page.locator("#methods").get_by_label("weak").check)
    boxes = "nodes => nodes.map(node => node.getBBox()).map(box => [box.y + box.height, box.y])"
    (zero, _), *_, (hundred, _) = page.locator(".rule").evaluate_all(boxes)
    ends = 100 * (np.array(page.locator(".interval").evaluate_all(boxes)) - zero) / (hundred - zero)
    rows = run.of_experiments("first").query("pde == 'kdv' and method == 'weak'")
    assert ends == pytest.approx(mean_recovery(rows, ["nsr"])[["low", "high"]].to_numpy(), abs=0.51)


def test_every_column_sorts_both_ways(page):
    visit(page, "track=first&further=1")
    for number, heading in enumerate(columns(page, "standings")):
        button, orders = page.locator("#standings thead button").nth(number), set()
        for _ in range(2):
            drawn_after(page, button.dispatch_event, "click")
            order = page.locator("#standings thead th").nth(number).get_attribute("aria-sort")
            texts = columns(page, "standings")[heading]
            values = [float(text.split()[0].strip("%")) for text in texts if text[0].isdigit()]
            if heading != "Rank":
                assert values == sorted(values, reverse=order == "descending"), heading
            orders.add(order)
        assert orders == {"ascending", "descending"}
    visit(page, "track=first&sort=entry")
    assert names(page)[1:] == ["best", "costly", "projected-ident", "weak"]
    visit(page, "track=first&further=1&sort=common_cpu_seconds")
    assert columns(page, "standings")["CPU (s)"] == ["0.10", "8.0", "12", "18", "–"]


def test_a_view_has_its_own_link_and_back_returns(page):
    first = page.locator("main").inner_text()
    drawn_after(page, page.locator("#equation").select_option, "kdv")
    drawn_after(page, page.locator("#methods").get_by_label("best").uncheck)
    drawn_after(page, page.get_by_role("button", name="Entry").click)
    view = page.locator("main").inner_text()
    page.reload()
    assert page.locator(".curve").count() == 3
    assert page.locator("main").inner_text() == view != first
    for _ in range(3):
        drawn_after(page, page.go_back)
    assert page.locator("main").inner_text() == first

    visit(page, "track=first&equation=gone&part=constructor&sort=%&trials=<b>")
    expect(page.locator("#stale")).to_be_visible()
    assert len(names(page)) == 5
    visit(page, "track=unrun")
    expect(page.locator("#question")).to_contain_text("No trials")


def test_the_keyboard_leads_from_a_track_to_a_trial_and_back(page):
    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("s => document.activeElement.matches(s)", selector):
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to("#tracks a:nth-child(2)")
    drawn_after(page, page.keyboard.press, "Enter")
    tab_to("#cells a")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("#fits > .truth")).to_have_text("True:ut = −1 u ux + 0.1 uxx")
    shown = {h: [" ".join(t.split()) for t in texts] for h, texts in columns(page, "fits").items()}
    assert shown["Outcome"] == ["recovered", "wrong", "wrong", "failed"]
    assert shown["Found"] == [
        "ut = −0.98 u ux + 0.1 uxx",
        "ut = −1.5 u ux + 2e-5 u2 lacks uxx",
        '{"u": {"<i>u": 1}}',
        REASON,
    ]
    expect(page.locator("#fits td mark")).to_have_text("+ 2e-5 u2")
    drawn_after(page, page.keyboard.press, "Escape")
    expect(page.locator("#cells a").last).to_be_focused()

    page.keyboard.press("ArrowUp")
    page.keyboard.press("Enter")
    expect(page.locator("#fits td .truth")).to_have_text(["True:ut = 3 uxx", "True:ut = 4 uxx"])
    drawn_after(page, page.go_back)
    expect(page.locator("#trials")).to_be_hidden()


def test_a_phone_needs_no_sideways_scrolling_but_within_tables(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.reload()
    overhang = "node => node.scrollWidth - node.clientWidth"
    assert page.locator("html").evaluate(overhang) == 0
    rate = page.locator("#standings td.first b").first.bounding_box()
    assert rate["x"] + rate["width"] < 360
    visit(page, "track=new+track&trials=best/default/S&of=burgers")
    expect(page.locator("#fits tbody tr")).to_have_count(4)
    assert page.locator("#fits").evaluate(overhang) == 0
    page.get_by_role("button", name="Close").click()
    page.get_by_role("link", name="The paper reproduced").click()
    expect(page.locator("img")).to_have_js_property("naturalWidth", 1200)
    assert page.locator("html").evaluate(overhang) == 0


def test_a_web_host_is_asked_for_trials_only_when_they_are_wanted(page, run):
    asked = []

    class Host(SimpleHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path.removeprefix(f"/{run.folder.name}/"))
            return self.send_error(404) if "kdv" in self.path else super().do_GET()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Host, directory=run.folder.parent)) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{host.server_port}/{run.folder.name}/report.html")
        assert asked == ["report.html"]
        visit(page, "track=first&trials=best/default/S&of=kdv")
        expect(page.locator("#fits")).to_contain_text("answers/first/kdv.js could not be loaded")
        visit(page, "track=first&trials=best/default/S&of=burgers")
        expect(page.locator("#fits tbody tr")).to_have_count(36)
        host.shutdown()
    assert asked[1:] == ["answers/first/kdv.js", "answers/first/burgers.js"]
