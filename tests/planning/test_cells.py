"""Each kind of source must give the cells that its user sees."""

import datetime
import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

from fpopt import InputError
from fpopt._reading.cells import grid, workbooks
from fpopt._reading.cells.grid import UNSAVED, fault_of
from fpopt._reading.cells.sheets import read_sheets


@pytest.fixture
def read(tmp_path):
    def first_sheet(content, sheet=None, encoding=None):
        (tmp_path / "file").write_bytes(content)
        return next(read_sheets(tmp_path / "file", sheet, encoding))

    return first_sheet


def xlsx(rows, merges=(), formats=()):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merges:
        book.active.merge_cells(cells)
    for cell, form in zip(book.active[1], formats, strict=False):
        cell.number_format = form
    book.save(file)
    return file.getvalue()


def xls(rows, merges=(), formats=()):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sales", cell_overwrite_ok=True)
    for cells in merges:
        left, top, right, bottom = openpyxl.utils.range_boundaries(cells)
        sheet.merge(top - 1, bottom - 1, left - 1, right - 1)
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            if value == "#N/A":
                sheet.row(i).set_cell_error(j, 0x2A)
            elif value is not None:
                sheet.write(i, j, value, xlwt.easyxf("", formats[j] if formats else "General"))
    book.save(file)
    return file.getvalue()


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def edited(workbook, *replacements):
    archive = zipfile.ZipFile(io.BytesIO(workbook))
    parts = {name: re.sub(b"<v ?/>", b"<v></v>", archive.read(name)) for name in archive.namelist()}
    for old, new in replacements:
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def ods(rows):
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in [("o", "office"), ("t", "table"), ("x", "text")]
    )
    table = f'<o:spreadsheet><t:table t:name="Sales">{rows}</t:table></o:spreadsheet>'
    content = f"<o:document-content {spaces}><o:body>{table}</o:body></o:document-content>"
    return zipped({"content.xml": content})


def test_text_becomes_a_clean_grid(read):
    sheet = read('Sales;;;\n\n;;\n a\u200b ; "b;\nc";\xa0e\u0301\n;1\n'.encode())
    assert sheet.cells.tolist() == [["Sales", "", ""], ["a", "b;\nc", "é"], ["", "1", ""]]
    assert (sheet.numbers.tolist(), sheet.widths.tolist()) == ([1, 4, 5], [1, 3, 2])
    assert (sheet.decimal, sheet.tab, sheet.notes) == (None, None, [])
    assert [sheet.address(1, column) for column in (2, 26, 702)] == ["C4", "AA4", "AAA4"]


@pytest.mark.parametrize("content", [b"", b"\n\n", b",,\n", xlsx([])], ids=range(4))
def test_nothing_gives_no_rows(read, content):
    assert read(content).cells.shape == (0, 0)


def test_a_frame_keeps_its_labels_last():
    columns = {"when": pd.to_datetime(["2024-01-31", None]), "n": [2.0, 0.1], 7: [1, True]}
    (sheet,) = read_sheets(pd.DataFrame(columns, pd.Index(["A", "B"], name="part")), None, None)
    expected = [["when", "n", "7", "part"], ["2024-01-31", "2", "1", "A"], ["", "0.1", "True", "B"]]
    assert sheet.cells.tolist() == expected


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1254", "Yağ filtresi,Fren balatası"),
        ("cp1254", "KAYIŞ,DİŞLİ"),
        ("cp1250", "Brzdový kotouč,Těsnění"),
        ("cp1250", "Řemen,Čerpadlo"),
        ("cp1250", "Łożysko,Sprzęgło"),
        ("cp1250", "Olajszűrő,Fékbetét"),
        ("cp1252", "Pièce arrière,Kühler,Cigüeñal,Dør,Pistão,Ø 20 m³"),
        ("cp1252", "Price (£),Unità,½ µm"),
        ("cp1252", "Þétting,Hjólbarði,Olíusía"),
        ("cp1251", "Тормозная колодка,Масляный фильтр,Ремень генератора"),
        ("cp1253", "Φίλτρο λαδιού,Τακάκια φρένων,Ιμάντας χρονισμού"),
        ("cp932", "オイルフィルター,ブレーキパッド,交換用の部品"),
    ],
)
def test_a_code_page_is_guessed_and_named(read, page, names):
    sheet = read("".join(f"{name};1\n" for name in names.split(",")).encode(page))
    assert sheet.cells[:, 0].tolist() == names.split(",")
    assert page in sheet.notes[0]


@pytest.mark.parametrize("save", [xlsx, xls])
def test_numbers_read_as_their_formats_show_them(read, save):
    cases = [
        (2, '0.0"%"', "2%"),
        (8, "0.0\\%", "8%"),
        (0.07, "0.0%", "7%"),
        (3, "0_%", "3"),
        (417, "00000", "00417"),
        (417, "000\\-00", "004-17"),
        (123456, "000", "123456"),
        (1.5, "0000", "1.5"),
        (1234.567, "#,##0", "1234.567"),
        (datetime.date(2024, 3, 1), "MMM-YY", "2024-03-01"),
        ("#N/A", "General", "#N/A"),
    ]
    values, formats, expected = zip(*cases, strict=True)
    assert tuple(read(save([values], formats=formats)).cells[0]) == expected


@pytest.mark.parametrize("save", [xlsx, xls])
def test_merged_cells(read, save):
    rows = [
        [None, "Sales by part"],
        [None, None, 2024],
        ["Part", "Price", "Jan", "Feb"],
        ["A", 500, 6],
        ["B", None, 2020],
        ["C", 3, 1, 4],
        [],
        ["Total", None, 9, 4],
    ]
    sheet = read(save(rows, ["B1:D1", "C2:D2", "B4:B5", "C4:D4", "C5:D5", "C6:C7", "A8:B8"]))
    assert [",".join(row) for row in sheet.cells] == [
        ",Sales by part,,",
        ",,2024,2024",
        "Part,Price,Jan,Feb",
        "A,500,6,",
        "B,500,2020,",
        "C,3,1,4",
        "Total,,9,4",
    ]
    assert (sheet.repeats, sheet.widths.tolist()) == ([(4, 1)], [2, 4, 4, 3, 3, 4, 4])


def test_a_formula_needs_a_saved_value(read):
    unsaved = xlsx([["A", "=1-1", 0]])
    zero, calculated = (b"<v></v>", b"<v>0</v>"), (b'fullCalcOnLoad="1"', b"")
    books = [
        unsaved,
        edited(unsaved, zero),
        edited(unsaved, zero, calculated),
        edited(unsaved, (b"<v></v>", b"<v>5</v>")),
        edited(unsaved, (b'r="B1"', b'r="B1" t="str"'), calculated),
    ]
    assert [read(book).cells[0, 1] for book in books] == [UNSAVED, UNSAVED, "0", "5", ""]


def test_an_old_workbook_cannot_tell_an_unsaved_formula_and_says_so(read):
    assert "such as B1" in read(xls([["A", xlwt.Formula("20+30"), ""]])).notes[0]
    assert not read(xls([["A", "", 1]])).notes


def test_faults_are_told_from_part_numbers():
    assert "no saved value" in fault_of(UNSAVED)
    assert all(text in fault_of(text) for text in ("#N/A", "#DIV/0!", "#WERT!", "#NAME?"))
    assert not any(map(fault_of, ["", "#", "#12", "#A/B", "N/A"]))


def test_an_open_document(read):
    def cell(attributes, seen=""):
        return f"<t:table-cell {attributes}>{seen and f'<x:p>{seen}</x:p>'}</t:table-cell>"

    first = [
        cell('o:value-type="float" o:value="417" t:number-rows-spanned="2"', "00417"),
        cell('o:value-type="percentage" o:value="0.08"', "8 %"),
        cell('o:value-type="float" o:value="2"', "2,0%"),
        cell('o:value-type="date" o:date-value="2024-03-01"', "Mar 24"),
        cell('o:value-type="float" o:value="0" t:formula="of:=NA()"', "#N/A"),
        cell('t:formula="of:=1"'),
    ]
    second = cell('t:number-columns-repeated="2"') + cell(
        'o:value-type="float" o:value="1.25" t:number-columns-repeated="2"', "1"
    )
    blank = f'<t:table-row t:number-rows-repeated="1000000">{cell("")}</t:table-row>'
    rows = "".join(f"<t:table-row>{row}</t:table-row>" for row in ("".join(first), second))
    assert read(ods(rows + blank)).cells.tolist() == [
        ["00417", "8%", "2%", "2024-03-01", "#N/A", UNSAVED],
        ["00417", "", "1.25", "1.25", "", ""],
    ]


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.create_sheet("Old").sheet_state = "hidden"
    book.create_sheet("New")
    book.save(path)
    assert [sheet.tab for sheet in read_sheets(path, None, None)] == ["Sheet", "New"]
    assert [sheet.tab for sheet in read_sheets(path, "Old", None)] == ["Old"]
    with pytest.raises(InputError, match="one of Sheet, Old, New"):
        next(read_sheets(path, "Other", None))


REFUSALS = {
    "row 2: a quote is never closed": b'part,a,b\nA,1,"0\nB,1,2\n',
    "row 3: a quote is never closed": b'Sales\npart,a,b\n"A,1,0\nB,1,2\n',
    "UTF-8 but for row 2": "äöüäöü,1\n".encode() + b"\xe4,2",
    "HTML or XML": b" <table>",
    "damaged": xlsx([[1]])[:500],
    "xlsb": zipped({"xl/workbook.bin": ""}),
    "unpacks to over 1 MB": zipped({"sheet.xml": " " * 2_000_000}),
    "over 100 cells": b"a\n" * 20 + b"a," * 20,
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_its_cause(read, monkeypatch, cause):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_MEGABYTES", 1)
    monkeypatch.setattr(grid, "MAX_CELLS", 100)
    with pytest.raises(InputError, match=cause):
        read(REFUSALS[cause])


@pytest.mark.parametrize(
    "target", [b"/xl/worksheets/a.xml", b"worksheets/a.xml", b"../xl/worksheets/a.xml"]
)
def test_merged_cells_are_found_wherever_the_workbook_keeps_its_sheet(read, target):
    book = xlsx([["part", "sold"], ["A", 1], [None, 2]], ["A2:A3"])
    renamed = edited(
        book,
        (b'Target="/xl/worksheets/sheet1.xml', b'Target="' + target),
        (b"sheet1.xml", b"a.xml"),
        (b"workbook.xml", b"book.xml"),
    )
    archive = zipfile.ZipFile(io.BytesIO(renamed))
    parts = {
        name.replace("sheet1.xml", "a.xml").replace("workbook.xml", "book.xml"): archive.read(name)
        for name in archive.namelist()
    }
    assert read(zipped(parts)).cells[:, 0].tolist() == ["part", "A", "A"]
