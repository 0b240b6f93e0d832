"""The Plan view: in Chromium from upload to download, and without a browser for the rest."""

import functools
import re
import threading
from contextlib import suppress

import openpyxl
import pytest

import fpopt
from fpopt._app.plan_history import _File
from fpopt._app.plan_job import Job
from fpopt._app.plan_reading import in_page_words
from fpopt._cli.app import _PAGE
from fpopt._support.parallel import in_parallel

IDLE = ("data-test-script-state", "notRunning")
MARKUP = "<b>=1+1</b>"
MONTHS = ",".join(f"2020-{month:02}" for month in range(1, 9))
# With blanks and never a 0, the reader must ask what a blank means.
SALES = f"Part,Price,{MONTHS}\n{MARKUP},90,3,,4,2,,5,1,2\n=2+2,4,1,2,,1,3,,2,1\n"
COSTS = {"horizon": "6", "lead_time": "1", "holding_rate": "2%", "backorder_cost": "50"}


def cells(path):
    book = openpyxl.load_workbook(path)
    return {s.title: [[(c.value, c.data_type) for c in row] for row in s.rows] for s in book}


def test_from_upload_to_download_in_a_browser(page, run, tmp_path):
    from playwright.sync_api import expect

    def upload(name):
        """Streamlit can drop an upload that starts in the same instant as a run of the page."""
        for _ in range(6):
            expect(page.get_by_test_id("stApp")).to_have_attribute(*IDLE)
            page.locator("input[type=file]").first.set_input_files([])
            page.locator("input[type=file]").first.set_input_files(tmp_path / name)
            with suppress(AssertionError):
                return expect(page.get_by_text(name).first).to_be_visible(timeout=10_000)
        raise AssertionError(f"{name} never arrived")

    def field(name):
        return page.get_by_role("textbox", name=name.replace("_", " ").capitalize(), exact=True)

    (tmp_path / "sales.csv").write_text(SALES)
    (tmp_path / "letter.csv").write_text("![x](y) <b>Dear</b> customer\n")
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(101 * 2**20)
    for name, text in COSTS.items():
        field(name).fill(text)
        page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("backorder_cost=50"))

    upload("letter.csv")
    message = page.get_by_test_id("stAlert")
    expect(message).to_contain_text("letter.csv has no rows under a known header")
    expect(message).not_to_contain_text("/letter.csv")
    expect(message.locator("img, b, a")).to_have_count(0)
    expect(field("horizon")).to_have_value("6")

    upload("sales.csv")
    expect(message).to_contain_text("a blank could mean no sale or no record")
    page.get_by_role("combobox", name="Your answer").click()
    page.get_by_role("option", name="No sale").click()
    expect(page.get_by_text("Read 2 parts over 8 months")).to_be_visible()
    page.get_by_role("button", name="Plan", exact=True).click()
    expect(page.get_by_text(f"{MARKUP}: order")).to_be_visible()
    expect(page.locator("b")).to_have_count(0)

    other = page.context.new_page()
    other.goto(page.url.partition("?")[0])
    other.get_by_role("button", name="Use the synthetic example").click()
    expect(other.get_by_role("textbox", name="Horizon")).to_have_value("24")
    other.locator("input[type=file]").first.set_input_files(tmp_path / "huge.csv")
    expect(other.get_by_text("or smaller").first).to_be_attached()
    expect(other.get_by_text("Read 6 parts")).to_be_visible()

    with page.expect_download() as saving:
        page.get_by_role("button", name="Download plan.xlsx").click()
    saving.value.save_as(tmp_path / "page.xlsx")
    flags = [f"--{name.replace('_', '-')}={text}" for name, text in COSTS.items()]
    run("plan", "sales.csv", "--blank=zero", *flags, "--out=command.xlsx")
    saved = cells(tmp_path / "page.xlsx")
    assert saved == cells(tmp_path / "command.xlsx")
    assert [row[0] for row in saved["plan"][1:]] == [(MARKUP, "s"), ("=2+2", "s")]


def test_a_last_time_buy_in_a_browser(page, tmp_path):
    from playwright.sync_api import expect

    page.get_by_text("Make a last-time buy").click()
    page.get_by_role("textbox", name="Most risk of running out").fill("5%")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("max_run_out_chance"))
    page.reload()
    expect(page.get_by_role("textbox", name="Most risk of running out")).to_have_value("5%")

    page.get_by_role("button", name="Use the synthetic example").click()
    expect(page.get_by_text("Read 6 parts")).to_be_visible()
    page.get_by_role("button", name="Plan", exact=True).click()
    with page.expect_download(timeout=180_000) as saving:
        page.get_by_role("button", name="Download report.html").click()
    saving.value.save_as(tmp_path / "report.html")
    assert "004417" in (tmp_path / "report.html").read_text("utf-8")


def opened(sales, **typed):
    from streamlit.testing.v1 import AppTest

    app = AppTest.from_file(str(_PAGE), default_timeout=180)
    app.session_state["plan.files"] = {"sales": _File("sales.csv", sales.encode())}
    for name, text in (COSTS | typed).items():
        app.session_state[f"plan.field.{name}"] = text
    return app.run()


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception


def texts(elements):
    return " ".join(element.value for element in elements)


def test_only_the_button_plans(monkeypatch):
    calls, plan = [], fpopt.plan

    @functools.wraps(plan)
    def counting(*arguments, **named):
        calls.append(named)
        return plan(*arguments, **named)

    monkeypatch.setattr(fpopt, "plan", counting)
    app = opened(SALES.replace(",,", ",0,") + "=2+2,,1,1,1,1,1,1,1,1\n")
    assert not calls
    press(app, "Plan")
    assert "1 of 3 parts could not be planned" in texts(app.warning)
    app.selectbox("plan.field.part").set_value("=2+2 (row 3)")
    app.text_input("plan.field.filter").set_value("<B>").run()
    assert list(app.dataframe[0].value.part) == [MARKUP]
    app.text_input("plan.field.filter").set_value("=2").run()
    assert set(app.dataframe[0].value.part) == {"'=2+2"}  # The table's toolbar can save a CSV file.
    assert "=2+2: order" in texts(app.text)

    press(app, "Open as a problem")
    assert app.session_state.unit_cost == "4"
    app.radio("task").set_value(app.radio("task").options[0]).run()
    assert app.text_input("plan.field.horizon").value == "6"
    assert "=2+2: order" in texts(app.text)
    app.text_input("plan.field.horizon").set_value("7").run()
    assert "settings have changed" in texts(app.info)
    assert len(calls) == 1


def test_a_column_and_its_unit_are_set_and_undone():
    app = opened(f"Part,Price,Zzz,{MONTHS}\nA,9,14,3,0,4,2,0,5,1,2\n")
    app.selectbox("plan.field.correction.columns.of").set_value("lead_time")
    app.text_input("plan.field.correction.columns").set_value("Zzz")
    press(app, "Apply")
    app.selectbox("plan.field.correction").set_value("units").run()
    press(app, "Apply")
    assert "Took 'Zzz' for lead_time, from days to months" in texts(app.text)
    press(app, "Undo")
    assert "lead_time has a unit and no column; set “Column: lead_time”" in texts(app.error)


def test_a_part_in_coarser_units_says_so_as_a_problem():
    app = opened(f"Part,Price,{MONTHS}\nA,1,9000,100,20000,50,7000,30000,10,8000\n", horizon="2")
    press(app, "Plan")
    (pieces,) = re.findall(r"A: order ([\d,]+) now", texts(app.text))
    press(app, "Open as a problem")
    shown = " ".join(map(texts, (app.text, app.markdown, app.subheader)))
    assert f"Order {pieces} pieces now" in shown and "planned in units of" in shown


def test_the_backtest_is_the_library_s():
    app = opened(SALES.replace(",,", ",0,"))
    press(app, "Run the backtest")
    history = app.session_state["plan.reading"][1]
    expected = fpopt.backtest(history, 2, **COSTS | {"horizon": None})
    assert list(app.table[0].value["Realised cost"]) == [
        f"{cost:,.2f}" for cost in expected.realised_cost
    ]


def test_a_job_reports_its_progress_and_stops_alone():
    go = threading.Event()

    def work(tasks, n_jobs):
        go.wait()
        return list(in_parallel(abs, tasks, 1, "Planning"))

    stopped, other = Job(work, [-1, -2], {}), Job(work, [-3, -4, -5], {})
    stopped.stop()
    go.set()
    for job in (stopped, other):
        job._thread.join()
    assert (other.result(), other._progress) == ([3, 4, 5], (1, "Planning: 3 of 3"))
    with pytest.raises(fpopt.InputError, match="stopped"):
        stopped.result()


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("set --horizon, --holding-cost", "set “Horizon”, “Holding cost”"),
        ("--column FIELD=HEADER maps one", "“Column” maps one"),
        ('--where "Site=North" keeps one', "“Lines to keep: Site=North” keeps one"),
        ("Left out 'A --end'; see --end.", "Left out 'A --end'; see “Last period”."),
    ],
)
def test_messages_name_controls_for_flags(message, expected):
    assert in_page_words(message) == expected
