"""The workbench, in real headless Chromium where there is one."""

import sys

import pandas as pd
import pytest
from cases import FALLING

from fpopt import InputError, Problem, advise, compare, simulate, sweep
from fpopt._app import saved, words
from fpopt._cli.app import _PAGE
from fpopt._model.problem import FIELDS

OPTIONS = {
    "last_order_time": 3,
    "late_unit_cost": "1+0.2*t",
    "review_period": 0.5,
    "min_order": 5,
    "pack_size": 2,
    "fallback_cost": "9-0.1*t",
    "fallback_from": 4,
    "switch_cost": "8*exp(-0.2*t)",
    "repair_share": 0.2,
    "repair_cost": 0.5,
}
CLIPPED = """[...document.querySelectorAll('[data-testid=stMain] table')].filter(table =>
    table.getBoundingClientRect().right > innerWidth
    || table.offsetWidth > table.closest('[data-testid=stTable]').offsetWidth + 1).length"""


def test_in_a_browser(page, tmp_path):
    from playwright.sync_api import expect

    def field(label):
        return page.get_by_role("textbox", name=label)

    def enter(label, text):
        field(label).fill(text)
        page.keyboard.press("Enter")

    def advises_on(problem):
        for line in advise(problem).text.splitlines():
            expect(page.locator(".st-key-advice")).to_contain_text(line)
        expect(page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning"
        )

    def download(label, name):
        with page.expect_download() as saving:
            page.get_by_role("button", name=label).click()
        saving.value.save_as(tmp_path / name)
        return tmp_path / name

    page.set_viewport_size({"width": 900, "height": 1100})
    page.get_by_text("Study one problem").click()
    advises_on(FALLING)
    expect(page.locator("[data-testid=stMain] table")).to_have_count(2)
    assert page.evaluate(CLIPPED) == 0
    page.get_by_text("Heuristics' settings", exact=True).click()
    enter("Adjustment a", "2.5")
    enter("Setup cost K", "25")
    changed = FALLING.replace(setup_cost=25)
    advises_on(changed)
    file = download("Save problem", "saved.toml")
    assert Problem.load(file) == changed

    enter("Adjustment a", "7")
    for bad, cause in [("4-t", "negative"), ("![x](y) <b>`z`</b>", "![x](y) <b>`z`</b>")]:
        enter("Demand rate", bad)
        message = page.get_by_test_id("stSidebar").get_by_test_id("stAlert")
        expect(message).to_contain_text(cause)
        expect(message.locator("img, b, a")).to_have_count(0)
    page.get_by_text("Plan a catalogue", exact=True).click()
    expect(field("Demand rate")).to_have_count(0)
    page.get_by_text("Study one problem").click()
    expect(field("Demand rate")).to_have_value(bad)

    page.get_by_label("Load a problem file").locator("input[type=file]").set_input_files(file)
    advises_on(changed)
    expect(page.locator("input[aria-label='Adjustment a']")).to_have_value("2.5")

    page.get_by_text("Simulate", exact=True).click()
    expect(page.get_by_role("button", name="events.csv")).to_be_visible()
    run = simulate(changed, "rule-of-thumb")
    for name, table in [("replications.csv", run), ("events.csv", run.replay(0))]:
        pd.testing.assert_frame_equal(
            pd.read_csv(download(name, name)), table.to_frame(), check_dtype=False
        )


def studying(view="Compare", **typed):
    from streamlit.testing.v1 import AppTest

    app = AppTest.from_file(str(_PAGE), default_timeout=180)
    app.session_state.task = "Study one problem"
    app.run()
    for name, text in typed.items():
        app.text_input(name).set_value(text)
    return app.radio("view").set_value(view).run()


@pytest.mark.parametrize(
    "typed", [{"demand": "0"}, {"lead_time": "12"}, {"holding_cost": "0"}], ids=str
)
def test_every_view_runs(typed):
    app = studying(**typed)
    for view in ("Simulate", "Tune", "Sweep"):
        assert not app.exception
        assert app.table or "holding_cost is 0" in app.error[0].value
        app.radio("view").set_value(view).run()
    assert app.dataframe
    assert not app.exception


def test_a_rising_rate_warns_once_and_a_large_gap_has_its_reason():
    app = studying(demand="1+t", last_order_time="2")
    assert len(app.warning) == 1
    assert any("It ignores the last order time" in text.value for text in app.markdown)


def test_tune_names_no_best_a_where_it_has_no_effect():
    app = studying("Tune")
    assert "Best a" in [metric.label for metric in app.metric]
    app.main.selectbox[0].set_value("Myopic (tables)").run()
    assert [metric.label for metric in app.metric] == ["Cost at every a", "Optimal cost"]


def test_the_sweep_is_the_librarys_and_survives_bad_values():
    app = studying("Sweep")
    app.main.text_input[0].set_value("0, -1, 30").run()
    expected = sweep(FALLING, {"setup_cost": [0, -1, 30]}).gap_percent.tolist()
    assert app.dataframe[0].value["Gap %"].tolist() == pytest.approx(expected, nan_ok=True)
    for bad in ("", "x", "1," * 30 + "1"):
        app.main.text_input[0].set_value(bad).run()
        assert not app.exception
        assert app.error or "setup_cost is 'x'" in " ".join(text.value for text in app.text)


def test_every_field_and_policy_has_its_words():
    assert set(words.FIELDS) == set(FIELDS)
    assert list(words.POLICIES) == list(compare(FALLING).policy)


def test_a_file_keeps_any_settings_and_stays_a_problem_file():
    settings = saved.DEFAULTS | {"reading": "tables", "periods": '1,\n"x" = \x7f'}
    text = saved.file_text(FALLING, settings)
    assert saved.read_file(text.encode("utf-16")) == (FALLING, settings)
    assert saved.file_text(FALLING, saved.DEFAULTS) == FALLING.to_toml()
    for damaged in (text.replace("tables", "other"), text[:-3], text.replace("periods", "task")):
        with pytest.raises(InputError, match="damaged"):
            saved.read_file(damaged.encode())


def test_without_streamlit_the_command_says_how_to_get_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "streamlit.web", None)
    code, _, err = run("app")
    assert (code, "pip install '.[app]'" in err) == (2, True)


def test_a_loaded_problem_keeps_every_field():
    from streamlit.testing.v1 import AppTest

    def page():
        import streamlit as st

        from fpopt._app import form

        form._fill(st.session_state.loaded)
        st.session_state.formed = form.draw().problem

    app = AppTest.from_function(page, default_timeout=60)
    app.session_state.loaded = problem = FALLING.replace(
        demand_size={1: 0.7, 6: 0.3}, demand_uncertainty=0.5, discount_rate=0.1
    ).replace(**OPTIONS, early_disposal=True)
    assert app.run().session_state.formed == problem


def test_every_view_runs_with_every_option():
    app = studying(demand="2", **{name: str(value) for name, value in OPTIONS.items()})
    app.checkbox("early_disposal").check().run()
    costs, parts = (table.value.set_index("Policy") for table in app.table)
    best = compare(FALLING.replace(demand=2, **OPTIONS, early_disposal=True), []).cost[0]
    assert float(costs.Cost["Optimal"]) == pytest.approx(best, abs=0.01)
    assert parts.loc["Optimal"].astype(float).sum() == pytest.approx(best, abs=0.05)
    for view in ("Simulate", "Tune", "Sweep"):
        assert not (app.exception or app.error)
        app.radio("view").set_value(view).run()
    app.main.selectbox[0].set_value("early_disposal").run()
    assert not (app.exception or app.error)
    assert set(app.dataframe[0].value["Value"]) == {False, True}
