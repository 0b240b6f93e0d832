"""The reader checks its guesses against the data, and asks when it is unsure."""

import io
import itertools
import re
import shlex
import zipfile
from pathlib import Path

import openpyxl
import pytest
from cases import FLAGS

import fpopt
from fpopt._research.case_files import read_cases

COSTS = {"horizon": 24, "lead_time": 2, "unit_cost": 10, "holding_cost": 0.2, "backorder_cost": 20}
PLAN = [f"--{name.replace('_', '-')}={value}" for name, value in COSTS.items()]
MONTHS = "2024-10,2024-11,2024-12"


@pytest.fixture
def read(tmp_path):
    def call(text, encoding="utf-8", **keywords):
        (tmp_path / "in.csv").write_bytes(text.replace("|", "\n").encode(encoding))
        return fpopt.read_history(tmp_path / "in.csv", **keywords)

    return call


def lines(header, form, count=6):
    """`form` may use the month m, a quantity q, and its value v at a price of 2.5."""
    rows = (form.format(m=f"2024-{k:02}", q=k + 1, v=2.5 * (k + 1)) for k in range(1, count + 1))
    return "|".join([header, *rows])


REFUSED = {
    "no date and no quantity": lines("kapan,berapa banyak", "{m},{q}"),
    "nothing known": lines("Barang,Toko,kapan,berapa", "A{q},x,{m},{q}"),
    "two quantities": lines("Part,Date,Qty ordered,Qty shipped", "A,{m},{q},1"),
    "money": lines("Part,Date,Sales,Price,Stk", "A,{m},{v},2.5,{q}"),
    "only money": lines("Part,Date,Sales,Price", "A,{m},{v},2.5"),
    "a line a unit": lines("Part,Date,Odometer,Note", "A,{m},{q}000,x"),
    "split stock": lines("Part,Date,Qty,Stock N,Stock S", "A,{m},3,1,2"),
    "boxes": lines("Part,Date,Qty (boxes)", "A,{m},{q}"),
    "which part": lines("Date,Qty,Foo,Bar", "{m},3,a,b{q}"),
    "which kinds": lines("Part,Date,Qty,Movement", "A,{m},3,Sale|A,{m},2,ZX"),
    "day first": "Part,Date,Qty|A,01/02/2024,1|A,03/04/2024,2|A,05/06/2024,2",
    "blanks": f"Part,{MONTHS}|A,1,,2",
    "decimal": "Part;2024-10;2024-11|A;1,200;3",
    "negatives": lines("Part,Date,Qty", "A,{m},-3|A,{m},4"),
    "lead time": f"Part,Lead time,{MONTHS}|A,60,1,0,2",
    "future": "Part,2090-01,2090-02|A,1,2",
    "uneven columns": "Part,2024-01-03,2024-01-12,2024-02-20|A,1,2,3",
    "fiscal": "Part,Fiscal year,Month,Qty|A,2023,Mar,1|A,2023,Jan,2|A,2023,Jun,1|A,2023,Feb,4",
    "periods": "Part,Lead time (weeks),1,2,3|A,2,1,0,2",
    "not weeks": "Part,Date,Qty|A,2024-12,1|A,2024-13,2|A,2024-14,1",
}


@pytest.mark.parametrize("text", REFUSED.values(), ids=REFUSED)
def test_every_answer_to_a_question_leads_on(text, read):
    with pytest.raises(fpopt.InputError) as refusal:
        read(text)
    pending, readings = [({}, refusal.value)], 0
    while pending:
        given, question = pending.pop()
        assert question.answers
        for _, keywords in question.answers:
            try:
                read(text, **given | keywords)
                readings += 1
            except fpopt.InputError as error:
                assert str(error) != str(question) and "heads no column" not in str(error)
                pending += [(given | keywords, error)] if hasattr(error, "answers") else []
    assert readings


@pytest.mark.parametrize(
    "name", ["no date and no quantity", "two quantities", "money", "split stock", "boxes"]
)
def test_the_flags_in_a_refusal_work_as_they_stand(name, run):
    Path("in.csv").write_text(REFUSED[name].replace("|", "\n"))
    refusal = run("plan", "in.csv", *PLAN).err
    flags = re.search(r'set ((?:--\S+ (?:\w+="[^"]*"|[\w=]+) ?)+)', refusal)[1]
    assert run("plan", "in.csv", *PLAN, *shlex.split(flags)).code == 0


def test_one_refusal_names_all_that_is_missing(read):
    with pytest.raises(fpopt.InputError, match="the date or the quantity or the part"):
        read(REFUSED["nothing known"])


@pytest.mark.parametrize(
    ("text", "totals", "periods"),
    [
        (lines("SKU,DATE,SALES,QUANTITYORDERED,PRICEEACH", "A,{m},{v},{q},2.5"), {"A": 27}, 6),
        (lines("Part,Date,Qty,Boxes,Pieces a box", "A,{m},{q}0,{q},10"), {"A": 270}, 6),
        (lines("Part,Date,Qty (boxes),Pack size", "A,{m},{q},10"), {"A": 270}, 6),
        (lines("Part,Date,Quantity in boxes of 12", "A,{m},{q}"), {"A": 324}, 6),
        (lines("Part,Date,Invoice", "A,{m},I{q}|A,{m},I{q}"), {"A": 12}, 6),
        (lines("Material,Date,Clase,Qty", "A,{m},261,-5|A,{m},262,2"), {"A": 18}, 6),
        ("Week,P1,P2|1,0,2|2,3,1|3,4,4", {"P1": 7, "P2": 7}, 3),
        ("Period,X.1,Y.1|P1,0,2|P2,3,1|P3,4,4", {"X.1": 7, "Y.1": 7}, 3),
        ("Month,Sales|1-11,1|1-12,2|2-01,3|2-02,4", {"all": 10}, 4),
        ("Month,Sales|1-21,1|2-21,2|3-21,3", {"all": 6}, 3),
        ("Part,t-2,t-1,t|A,1,2,3", {"A": 6}, 3),
        ("Part,Date,Qty|A,2021-Okt-05,1|A,2021-Nov-05,2", {"A": 3}, 2),
        ('Part,1,2|="00123",1,2|A_x000D_,3,4', {"00123": 3, "A": 7}, 2),
        (
            "Report, monthly|Part, name;1;2|Bolt, M8;1,5;2|Nut, M8;3",
            {"Bolt, M8": 3.5, "Nut, M8": 3},
            2,
        ),
    ],
)
def test_layouts(text, totals, periods, read):
    sales = read(text, blank="zero").sales
    assert (sales.sum(axis=1).to_dict(), sales.shape[1]) == (totals, periods)


@pytest.mark.parametrize(
    ("headers", "cells", "values"),
    [
        ("Pack size,On order (packs)", "12,10", {"pack_size": 12, "on_order": 120}),
        ("Stock in dozens", "2", {"initial_stock": 24}),
        ("Price,Price unit", "250,C", {"unit_cost": 2.5}),
        ("Free stock,Reserved", "5,3", {"initial_stock": 5}),
        ("End of service,LTB date", "2026-06,2025-03-31", {"horizon": 18, "last_order_time": 3}),
        ("EOL", "2025", {"horizon": 12}),
        ("Last order date", "2024-03-01", {}),
    ],
)
def test_values(headers, cells, values, read):
    assert read(f"Part,{MONTHS},{headers}|A,1,2,3,{cells}").parts[0].values == values


def test_stock_is_planned_net_of_what_is_owed_and_in_whole_units(read):
    def order(headers, cells, **keywords):
        history = read(f"Part,{MONTHS},{headers}|A,5,6,5,{cells}", **keywords)
        return fpopt.plan(history, **COSTS).last_time_buy[0]

    plain = order("Stock", "2")
    assert order("Stock,Backorders,Allocated", "11,6,3") == order("Stock", "2.6") == plain
    assert order("Stock N,Stock S", "1,1", columns={"initial_stock": "Stock N + Stock S"}) == plain


def test_an_ms_dos_file_is_read(read):
    names = ["Dichtung für Tür", "Ölfilter größer", "Zündkerze"]
    assert (
        list(read("Teil;1;2|" + "|".join(f"{n};1;2" for n in names), "cp850").sales.index) == names
    )


def workbook(rows, formats=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, form in formats:
        book.active[cell].number_format = form
    return book


def test_a_format_that_makes_a_name_is_kept_and_one_that_dresses_a_number_is_not(tmp_path):
    formats = [("A2", '"P-"0000'), ("A3", r"\Q\-0000"), ("B2", '0" kg"'), ("B3", '"$"0')]
    workbook([["Part", "M1", "M2"], [42, 1, 2], [42, 3, 4]], formats).save(tmp_path / "a.xlsx")
    sales = fpopt.read_history(tmp_path / "a.xlsx").sales
    assert sales.sum(axis=1).to_dict() == {"P-0042": 3, "Q-0042": 7}


def test_a_strict_workbook_is_read(tmp_path):
    workbook([["Part", "M1", "M2"], ["A", 1, 2]]).save(usual := io.BytesIO())
    names = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as strict:
        for name in source.namelist():
            strict.writestr(name, re.sub(names, rb"purl.oclc.org/ooxml/\1/", source.read(name)))
    assert fpopt.read_history(tmp_path / "a.xlsx").sales.to_numpy().tolist() == [[1, 2]]


def test_cases_may_have_totals_remarks_thousands_and_a_stray_cell(run):
    rows = [["case", "Setup cost", "Remarks"], ["a", "1,250.5", "=x"], ["b", 5], ["Total", 1255.5]]
    book = workbook(rows)
    book.active["ZZ9000"] = "x"
    book.active["C2"].data_type = "s"
    book.save("cases.xlsx")
    with pytest.warns(UserWarning) as notes:
        cases = read_cases("cases.xlsx")
    assert cases == [
        {"case": "a", "setup_cost": 1250.5, "Remarks": "=x"},
        {"case": "b", "setup_cost": 5},
    ]
    words = itertools.product(notes, ("carried along", "a total", "beside the table"))
    assert sum(word in str(note.message) for note, word in words) == 3
    Path("slip.csv").write_text("setup_cots\n5\n")
    assert "did you mean setup_cost" in run("sweep", *FLAGS, "--cases=slip.csv").err
