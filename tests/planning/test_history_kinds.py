"""Each kind of trap in a business's export is read rightly, or draws a question."""

import datetime
import pickle
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import fpopt
from fpopt import InputError, read_history
from fpopt._reading.sales import edges

MONTHS = ",".join(f"2023-{month:02}" for month in range(1, 13))
COSTS = {"horizon": 24, "lead_time": 2, "unit_cost": 10, "holding_cost": 0.2, "backorder_cost": 20}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setattr(edges, "today", lambda: datetime.date(2024, 6, 21))

    def from_text(content, parts=None, **options):
        for name, text in (("history", content), ("parts", parts or "")):
            (tmp_path / name).write_text(text.replace("|", "\n"), encoding="utf-8")
        return read_history(tmp_path / "history", parts and tmp_path / "parts", **options)

    return from_text


def monthly(header, *lines):
    """The lines in each of three months, whose number stands for {}."""
    return "|".join([header, *(line.format(f"2023-0{m}") for m in (1, 2, 3) for line in lines)])


@pytest.mark.parametrize(
    ("content", "period"),
    [
        ("Part,Fiscal year,Month,Qty|A,2022,Dec,5|A,2022,Jan,1|A,2022,Feb,2", "month"),
        ("Artikel;Geschäftsjahr;Periode;Menge|A;2023;1;1|A;2022;12;5|A;2023;2;2", "month"),
        (",FY22,,|Part,Dec,Jan,Feb|A,5,1,2", "month"),
        ("Part,FY22 Dec,FY22 Jan,FY22 Feb|A,5,1,2", "month"),
        (",2022,2022,2022|Part,1,2,3|A,5,1,2", "month"),
        ("Part,Year,Jan,Feb,Mar|A,2023,5,1,2", "month"),
        ("Ürün,Aralık,Ocak,Şubat|A,5,1,2", "month"),
        ("Part,Month,Qty|A,Dec,5|A,Jan,1|A,Feb,2", "month"),
        ("Week,A|202301,5|202302,1|202303,2", "week"),
        ("Month,A|Dec,5|Jan,1|Feb,2", "month"),
        ("Part,Date,Qty in,Qty out|A,2023-01,9,5|A,2023-02,9,1|A,2023-03,9,2", "month"),
        ("Part,-3,-2,-1|A,5,1,2", "period"),
        ("Part,Sales M-1,Sales M-2,Sales M-3|A,2,1,5", "month"),
        ("Part,Current month,Month-1,Month-2,Month-3|A,0,2,1,5", "month"),
        ("Part,FY22 P11,FY22 P12,FY23 P01|A,5,1,2", "month"),
        ("Part,P11,P12,P1|A,5,1,2", "period"),
        ("Part,Wk 52,Wk 1,Wk 2|A,5,1,2", "week"),
        ("Part,Month,Qty|A,11,5|A,12,1|A,1,2", "month"),
        ("Part,Jan 2023 Actual,Feb 2023 Actual,Mar 2023 Actual,Apr 2023 Plan|A,5,1,2,9", "month"),
        ("Part,latest,last -1,last -2|A,2,1,5", "period"),
        ("Part,Month-3,Month-2,Month-1|A,5,1,2", "month"),
        ("Part,1 week ago,2 weeks ago,3 weeks ago|A,2,1,5", "week"),
        ("Part,Months ago,Qty|A,1,2|A,2,1|A,3,5", "month"),
        ("Díl,Týden,Množství|A,202301,5|A,202302,1|A,202303,2", "week"),
        ("Part,202251,202252,202301|A,5,1,2", "week"),
        ("Part,2024-03,2024-04,2024-05,2024-06,2024-07|A,5,1,2,1,0", "month"),
        ("Part,Date,Qty|A,2023-01,5|A,2023-02,1|A,2023-03,2|A,2024-09,7", "month"),
        ("unique_id,ds,y|A,2023-01-01,5|A,2023-02-01,1|A,2023-03-01,2", "month"),
        ("id,item_id,store_id,d_1,d_2,d_3|A1,A,1,3,1,0|A2,A,2,2,0,2", "day"),
        (
            "Part,2023-01,,2023-02,,2023-03,|,Qty,Value,Qty,Value,Qty,Value|A,5,50,1,10,2,20",
            "month",
        ),
        ("Part,2023-01,2023-02,2023-03|A,-5,-1,-2", "month"),
        ("Part,Type,2023-01,2023-02,2023-03|A,Sales,5,2,2|A,Returns,0,1,0|A,Plan,9,9,9", "month"),
    ],
)
def test_times_and_layouts(read, content, period):
    history = read(content)
    assert (history.period, history.sales.T.to_dict("list")) == (period, {"A": [5, 1, 2]})


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        (("Part,Date,Belegart,Qty", "A,{},Rechnung,5", "A,{},Gutschrift,2"), "'Gutschrift'"),
        (("Part,Date,Note,Qty", "A,{},Sale,3", "A,{},Receipt,20"), "'Receipt'"),
        (("MATNR,BUDAT,BWART,MENGE", "A,{},261,-4", "A,{},262,1", "A,{},101,9"), "'101'"),
        (("Part,Date,Status,Qty", "A,{},Shipped,3", "A,{},Cancelled,2"), "'Cancelled'"),
        (("Part,Date,Void,Qty", "A,{},,3", "A,{},X,2"), "'Void'"),
        (("Part,Date,Invoice,Qty", "A,{},INV-1,5", "A,{},CN-1,2"), "start with CN"),
        (("Part,Date,Order type,Qty", "A,{},Standard,1", "A,{},Rush,2"), "'Order type'"),
        (("Part,Date,Payment,Qty", "A,{},Invoice,1", "A,{},Transfer,2"), "Left out 'Payment'"),
        (("Part,Date,State,Qty", "A,{},OK,1", "A,{},IN,1", "A,{},TX,1"), "Left out 'State'"),
        (("Part,Date,Qty", "A,{}-02,1", "A,{}-09,2"), "stop at 2023-03-09"),
        (("Part,Date,Qty sold,Qty returned", "A,{},5,2"), "'Qty returned' off"),
        (("Part,Date,Text,Qty", "A,{},Output shaft,1", "A,{},OUTPUT SHAFT,2"), "Left out 'Text'"),
        (("Part,Date,Qty", "A,{},4", "A,{},-1"), "returns of 3"),
        (("Invoice,Part,Date,Qty", "I{0},A,{0},3", "I{0},A,{0},3"), "I2023-01"),
        (("Part,Date,Qty,UoM", "A,{},2,EA", "A,{},1,BOX"), "EA and BOX"),
        (("Part,Date,Type,Qty", "A,{},Seal,3"), "Left out 'Type'"),
    ],
)
def test_what_counts_as_demand(read, lines, note):
    history = read(monthly(*lines))
    assert history.sales.to_numpy().tolist() == [[3, 3, 3]]
    assert note in " ".join(history.notes)


@pytest.mark.parametrize(
    ("content", "flag", "label", "sales"),
    [
        (monthly("Part,Date,Mvt,Qty", "A,{},Z1,3", "A,{},Z2,9"), "--where", "Z1", [3, 3, 3]),
        (monthly("Part,Date,Foo,Qty", "A,{},SO issue,3", "A,{},PO receipt,9"),
         "--where", "SO", [3, 3, 3]),
        (monthly("Part,Date,Foo,Qty", "A,{},,5", "A,{},Return,2"), 'Foo="', " and ", [3, 3, 3]),
        (monthly("Part,Date,My status,Qty", "A,{},OK,3", "A,{},Cancelled by us,9"),
         "--where", "OK", [3, 3, 3]),
        (monthly("Part,Date,Qty", "A,{},-3", "A,{},4"), "--negative", "are sales", [3, 3, 3]),
        (monthly("Part,Date,Foo,Bar", "A,{},3,9"), "--column quantity", "Foo", [3, 3, 3]),
        (monthly("Part,When,Qty", "A,{},3"), "--column date", "When", [3, 3, 3]),
        ("Part,FY,Month,Qty|A,2022,Jan,1|A,2022,Dec,5|A,2022,Feb,2|A,2022,Nov,7|A,2022,Mar,3",
         "--fiscal-start", "April", [7, 5, 1, 2, 3]),
        ("Part,Lead time,2023-01|A,44,3", "--unit lead_time=days", "In days", [3]),
        ("Part,2025-01,2025-02|A,4,3", "--end", "Read up", [4, 3]),
    ],
)  # fmt: skip
def test_a_question_carries_its_answers(read, content, flag, label, sales):
    with pytest.raises(InputError, match=flag) as asked:
        read(content)
    answers = pickle.loads(pickle.dumps(asked.value)).answers
    keywords = next(answer.keywords for answer in answers if label in answer.label)
    assert read(content, **keywords).sales.to_numpy().tolist() == [sales]


def test_where_on_the_command_line(run):
    lines = monthly("Part,Date,Mvt,Qty", "A,{},X,1", "A,{},Y,2", "A,{},Z,9")
    Path("in.csv").write_text(lines.replace("|", "\n"), encoding="utf-8")
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in COSTS.items()]
    assert (
        '"demand": "3"'
        in run(
            "plan", "in.csv", *flags, "--where=Mvt=X", "--where=mvt=y", "--model=poisson", "--json"
        ).out
    )
    assert "holds 'X', 'Y', 'Z'" in run("plan", "in.csv", *flags, "--where=Mvt=W").err


@pytest.mark.parametrize(
    "content",
    ["Part,M1,M2|A,2000,2010|B,1,0", "Part,Status,M1,M2|A,Open,2000,2010|B,Stock,1,0"],
)
def test_a_part_is_not_taken_for_years_or_for_a_movement(read, content):
    assert read(content).sales.T.to_dict("list") == {"A": [2000, 2010], "B": [1, 0]}


def test_words_among_quantities_stop_their_part_alone(read):
    history = read("Part,2020,2021,2022|A,4,²,Jan|B,1,0,1")
    assert [bool(part.faults) for part in history.parts] == [True, False]


def test_a_return_reaches_back_to_its_sale(read):
    assert read("Part,M1,M2,M3|A,5,-2,1").sales.loc["A"].tolist() == [3, 0, 1]


@pytest.mark.parametrize("last", ["2023-04-02", "2023-11-28"])
def test_a_cut_month_or_a_lone_line_is_left_out(read, last):
    content = monthly("Part,Date,Qty", *(f"A,{{}}-{day:02},3" for day in (1, 8, 15, 22, 28)))
    assert read(f"{content}|A,{last},3").sales.loc["A"].tolist() == [15, 15, 15]


def test_sales_pass_along_a_chain_of_successors(read):
    history = read("Part,Replaced by,Price,M1,M2|A,B,7,5,0|B,C,,0,4")
    assert history.sales.T.to_dict("list") == {"A": [0, 0], "B": [0, 0], "C": [5, 4]}
    assert history.parts[2].values == {"unit_cost": 7}


def test_only_zeros_beyond_chance_are_marked(read):
    rows = "NEW,0,0,0,20,19,18,16,15,14,13,12,11|RARE,0,0,0,0,0,0,30,0,0,9,0,0|OUT" + ",5" * 8
    history = read(f"Part,{MONTHS}|{rows},0,0,0,0")
    assert history.sales.isna().sum(axis=1).tolist() == [3, 0, 0]
    assert ["stock-out" in "".join(part.notes) for part in history.parts] == [False, False, True]


@pytest.mark.parametrize(
    ("content", "values"),
    [
        (monthly("Part,Date,Qty,Price", "A,{},1,12.5", "A,{},1,0"), {"unit_cost": 12.5}),
        ("Part,Price,M1|A,0,1", {}),
        ("Part,Preis,Preiseinheit,M1|A,250,100,1", {"unit_cost": 2.5}),
        ("Part,Price/100,M1|A,250,1", {"unit_cost": 2.5}),
        ("Part,Lead time calendar days,W1|A,14,1", {"lead_time": 2}),
        ("Part,Price/unit,M1|A,250,1", {"unit_cost": 250}),
        ("Part,Lead time,W1|A,14 days,1", {"lead_time": 2}),
        ("Part,Lead time,Lead time unit,W1|A,14,days,1", {"lead_time": 2}),
        ("Part,Lead time,W1,W2|,days,pcs,pcs|A,14,1,1", {"lead_time": 2}),
        ("Part,MOQ,Pack size,M1|A,50,25,1", {"min_order": 50, "pack_size": 25}),
        (monthly("Part,Plant,Date,Qty,Stock", "A,N,{},1,10", "A,S,{},1,30"), {"initial_stock": 40}),
    ],
)
def test_a_part_s_values(read, content, values):
    assert [part.values for part in read(content).parts] == [approx(values)]


def test_an_open_order_counts_only_if_it_comes_in_time(read):
    orders = "Part,On order,Due date|A,30,2024-02-01|A,30,2024-02-01|B,60,2025-06-01"
    history = read(f"Part,{MONTHS}|A{',4' * 12}|B{',4' * 12}", orders)
    assert history.parts[1].arrivals == [(approx(17, abs=0.1), 60)]
    plan = fpopt.plan(history, **COSTS)
    assert (plan.order_now > 0).tolist() == [False, True]
    assert "due in 17 months" in plan.notes[1]


def test_a_workbook_s_sheets_and_cells(tmp_path):
    book = openpyxl.Workbook()
    for name in ("North", "South"):
        sheet = book.create_sheet(name)
        for row in (["Part", "Stock", "M1"], ["A", "#N/A", 4], ["B", "=1+1"], ["C", 2, 1]):
            sheet.append(row)
    sheet.merge_cells("C2:C3")
    book.save(path := tmp_path / "history.xlsx")
    with pytest.raises(InputError, match="'North', 'South' could each"):
        read_history(path)
    history = read_history(path, sheet="South")
    assert ["".join(part.faults)[:7] for part in history.parts] == ["cell B2", "cell B3", ""]
    assert history.sales.sum().tolist() == [5]


def test_where_takes_numbers():
    lines = pd.DataFrame({"part": "A", "date": "2020-01", "plant": [1, 2, 3], "qty": [1, 2, 4]})
    assert read_history(lines, where={"plant": [1, 3.0]}).sales.sum().tolist() == [5]


def test_a_late_starter_does_not_turn_the_year(read):
    lines = [f"A,{m},1" for m in range(5, 13)] + [f"B,{m},{m}" for m in range(1, 13)]
    assert read("|".join(["Part,Month,Qty", *lines])).sales.loc["B"].tolist() == [*range(1, 13)]
    assert "add a column Year" in " ".join(read("|".join(["Part,Month,Qty", *lines * 2])).notes)


def test_lines_left_out_still_show_that_the_day_is_first(read):
    content = "Part,Date,Type,Qty|A,01/02/2023,Sale,3|A,15/02/2023,Receipt,9|A,01/03/2023,Sale,2"
    assert read(content).sales.columns.astype(str).tolist() == ["2023-02", "2023-03"]


def test_only_the_rest_of_an_order_is_on_order(read):
    history = read("Part,M1|A,1", "PO,Part,Order qty,Open qty,Due date|7,A,30,10,2024-07-01")
    assert history.parts[0].values == {"on_order": 10}


def test_a_price_unit_that_is_no_number_is_noted(read):
    parts = read("Part,Price,Price UoM,M1|A,250,KG,1|B,3,EA,1").parts
    assert [part.notes for part in parts] == [["the price per 'KG' is taken for one unit"], []]
