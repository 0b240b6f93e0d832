"""The sheets of an xlsx, xlsm, xls or ods workbook, as its user sees them.

python-calamine opens all of these, and xlsb, but it gives blanks for error cells and for formulas
with no saved value, and hides the formats that hold a percent sign or a part's leading zeros. Each
would be a silent misreading, so each format has a reader that keeps them, and xlsb is refused.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import Any
from xml.etree import ElementTree

import numpy as np

from fpopt._reading.cells.grid import UNSAVED, Sheet, as_text, check_size, sheet_of
from fpopt._reading.words.numerals import is_number
from fpopt._support.errors import InputError, shown
from fpopt._support.notices import ignoring

MAX_UNPACKED_MEGABYTES = 500
SIGNATURES = _ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_YEAR = re.compile(r"\D{0,12}(19|20)\d\d([-/]\d{2,4})?|FY ?\d\d")
_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^]]*]')
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(\w+)/")
_XLSX_LINK = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_ODS = {
    name: f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
}

_Merge = tuple[int, int, int, int]  # Top, bottom, left and right, as the bounds of slices
_Contents = tuple[Iterable[list[str]], list[_Merge], list[str]]  # Rows, merges and notes
_Tab = tuple[str, bool, Callable[[], _Contents]]  # Its name, whether it is visible, and its reader


def read(name: str, data: bytes, wanted: str | None) -> Iterator[Sheet]:
    try:
        tabs = list(_xls(data) if data.startswith(_XLS) else _zipped(name, data))
        titles = [title for title, _, _ in tabs]
        if wanted is not None and wanted not in titles:
            raise InputError(f"sheet is {shown(wanted)}; it must be one of {', '.join(titles)}")
        for title, is_visible, contents in tabs:
            if title == wanted or (wanted is None and is_visible):
                with ignoring("openpyxl"):  # About styles and extensions
                    rows, merges, notes = contents()
                    sheet = sheet_of(name, rows)
                _fill_merged(sheet, merges)
                sheet.tab, sheet.notes = title, notes
                if len(titles) > 1:
                    sheet.notes.append(f"Read the sheet {title}; --sheet chooses another.")
                yield sheet
    except InputError:
        raise
    except Exception as error:  # The libraries raise all kinds on a damaged file.
        raise InputError(
            f"{name} is damaged, locked by a password or not a workbook ({error}); "
            "save it again as xlsx or CSV"
        ) from None


def _fill_merged(sheet: Sheet, merges: list[_Merge]) -> None:
    """A row or a column with nothing of its own is only spacing, and stays empty."""
    if not merges or not sheet.cells.size:
        return
    is_filled = sheet.cells.astype(bool)
    used, is_alone = np.flatnonzero(is_filled.any(axis=0)), is_filled.sum(axis=1) == 1
    for top, bottom, left, right in merges:
        row, end = np.searchsorted(sheet.numbers, [top + 1, bottom + 1]).tolist()
        columns = used[(left <= used) & (used < right)]
        if row == end or sheet.numbers[row] != top + 1 or left not in columns:
            continue
        if not (text := sheet.cells[row, left]):
            continue
        is_title = left == used[0] or (is_alone[row] and not _YEAR.fullmatch(text))
        is_amount = re.fullmatch(r"[-+.\de]+%?", text) and not re.match(r"\d{4}-", text)
        if is_title or (is_amount and not _heads_periods(sheet, end, columns, text)):
            columns = columns[:1]
        sheet.cells[row:end, columns] = text
        sheet.widths[row:end] = np.maximum(sheet.widths[row:end], columns[-1] + 1)
        sheet.repeats += [(below, left) for below in range(row + 1, end)]


def _heads_periods(sheet: Sheet, below: int, columns: np.ndarray, text: str) -> bool:
    """Whether a number is a year above its months, which are names or count up by one."""
    if not _YEAR.fullmatch(text) or below == len(sheet.cells):
        return False
    labels = sheet.cells[below, columns]
    if all(label.isdecimal() for label in labels):
        return bool((np.diff(labels.astype(int)) == 1).all())
    return any(re.search(r"[^\W\d]", label) for label in labels)


def _zipped(name: str, data: bytes) -> Iterator[_Tab]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 10**6:
        raise InputError(f"the workbook unpacks to over {MAX_UNPACKED_MEGABYTES} MB; split it")
    if "xl/workbook.bin" in archive.namelist():
        raise InputError(f"{name} is a binary workbook (xlsb); save it as xlsx or CSV")
    if "content.xml" in archive.namelist():
        return _ods(name, archive)
    if b"//purl.oclc.org/ooxml/" in archive.read("_rels/.rels"):
        data = _transitional(archive)
    return _xlsx(data, zipfile.ZipFile(io.BytesIO(data)))


def _transitional(strict: zipfile.ZipFile) -> bytes:
    """Strict Open XML differs from the usual kind in its namespaces, and openpyxl knows one set."""
    with zipfile.ZipFile(data := io.BytesIO(), "w") as usual:
        for name in strict.namelist():
            usual.writestr(
                name, _STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/", strict.read(name))
            )
    return data.getvalue()


def _xlsx(data: bytes, archive: zipfile.ZipFile) -> Iterator[_Tab]:
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    @cache
    def opened(with_formulas: bool) -> Any:
        with ignoring("openpyxl"):
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=not with_formulas)
        for tab in book.worksheets:
            tab.reset_dimensions()  # Some programs state a wrong size.
        return book

    tabs = opened(False).worksheets
    book_path, paths = _xlsx_paths(archive)
    # A program that cannot calculate saves nothing, or saves 0 and asks for a calculation.
    is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(book_path))

    def text(cell: Any, source: Any) -> str:
        is_missing = cell.value is None and cell.data_type == "n"
        if source.data_type == "f" and (is_missing or (is_stale and not cell.value)):
            return UNSAVED
        return _as_shown(cell.value, cell.number_format)

    def contents(title: str) -> _Contents:
        xml = archive.read(paths[title])
        ranges = re.findall(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""", xml)
        bounds = (range_boundaries(cells.decode()) for cells in ranges)
        merges = [(top - 1, bottom, left - 1, right) for left, top, right, bottom in bounds]
        values = opened(False)[title].iter_rows()
        # openpyxl gives values or formulas, so read twice only if a formula has no value, or 0.
        if re.search(rb"[/:<]f(?:(?<!<f)>|\b[^<>]*/>)(?!<(\w+:)?v>(?!0?<))", xml):
            pairs = zip(values, opened(True)[title].iter_rows(), strict=True)
            return (list(map(text, *pair)) for pair in pairs), merges, []
        return ([_as_shown(c.value, c.number_format) for c in row] for row in values), merges, []

    for tab in tabs:
        yield tab.title, tab.sheet_state == "visible", partial(contents, tab.title)


def _xlsx_paths(archive: zipfile.ZipFile) -> tuple[str, dict[str, str]]:
    """Where the archive keeps the workbook's own XML, and each sheet's by its title.

    In its quick, read-only mode openpyxl does not tell of merged cells, so they are read there.
    """
    types = ElementTree.fromstring(archive.read("[Content_Types].xml"))
    book_path = "xl/workbook.xml"
    for part in types.iterfind("{*}Override"):
        if part.get("ContentType", "").endswith(".main+xml"):
            book_path = part.attrib["PartName"].lstrip("/")
    folder, name = posixpath.split(book_path)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
        for link in links
    }
    sheets = ElementTree.fromstring(archive.read(book_path)).iterfind("{*}sheets/{*}sheet")
    return book_path, {
        sheet.attrib["name"]: targets[link].lstrip("/")
        for sheet in sheets
        if (link := sheet.get(_XLSX_LINK))
    }


def _xls(data: bytes) -> Iterator[_Tab]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return as_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _as_shown(cell.value, style.format_str if style else "")

    def contents(tab: Any) -> _Contents:
        # This format saves a formula that was never calculated as one whose result is no text.
        notes, rows = [], list(tab.get_rows())
        if empty := [
            xlrd.cellname(i, j)
            for i, row in enumerate(rows)
            for j, cell in enumerate(row)
            if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value
        ]:
            notes.append(
                f"Took formulas that show nothing, such as {empty[0]}, for blanks; "
                "if they should have values, recalculate the workbook and save it."
            )
        return (list(map(text, row)) for row in rows), tab.merged_cells, notes

    for tab in book.sheets():
        yield tab.name, tab.visibility == 0, partial(contents, tab)


def _as_shown(value: Any, number_format: str | None) -> str:
    """A cell's format holds a part number's leading zeros, and a percent sign."""
    if number_format in (None, "General") or type(value) not in (int, float):
        return as_text(value)
    form = str(number_format).split(";")[0]
    if "%" in _LITERAL.sub("", form):
        return f"{100 * value:.12g}%"
    if "%" in re.sub("[_*].", "", form):  # Typed, as in 0.0"%", so it does not scale the number.
        return f"{as_text(value)}%"
    digits = as_text(value)
    pieces = re.findall(r'"([^"]*)"|\\(.)|(.)', form)  # Quoted, escaped or bare
    texts = ["{}" if bare == "0" else quoted + escaped + bare for quoted, escaped, bare in pieces]
    bare = "".join(bare for _, _, bare in pieces)
    # "P-"0000 makes a name, but 0" kg" and "$"0 only dress a number.
    is_name = bare.count("0") > 1 or (texts[0][:1].isalpha() and not is_number(texts[0] + "1"))
    if digits.isdecimal() and is_name and re.fullmatch(r"[-/_ A-Z]*0[-/_ A-Z0]*", bare):
        places = bare.count("0")
        padded = digits.zfill(places)
        figures = iter([padded[: len(padded) - places + 1], *padded[len(padded) - places + 1 :]])
        return "".join(next(figures) if text == "{}" else text for text in texts)
    return digits


def _ods(name: str, archive: zipfile.ZipFile) -> Iterator[_Tab]:
    style, table = _ODS["style"], _ODS["table"]
    root = ElementTree.fromstring(archive.read("content.xml"))
    hidden = {
        element.get(f"{style}name")
        for element in root.iter(f"{style}style")
        if any(part.get(f"{table}display") == "false" for part in element)
    }
    for tab in root.iterfind(f"*/{_ODS['office']}spreadsheet/{table}table"):
        is_visible = tab.get(f"{table}style-name") not in hidden
        yield tab.get(f"{table}name", ""), is_visible, partial(_ods_contents, name, tab)


def _ods_contents(name: str, tab: ElementTree.Element) -> _Contents:
    """Equal neighbours are stored once with a count, and so is the blank rest of the sheet."""

    def count(element: ElementTree.Element, what: str) -> int:
        return max(1, int(element.get(f"{_ODS['table']}number-{what}", 1)))

    rows: list[list[str]] = []
    merges, top, size = [], 0, 0
    for row in tab.iter(f"{_ODS['table']}table-row"):
        texts: list[str] = []
        left, height = 0, count(row, "rows-repeated")
        for cell in row:
            width = count(cell, "columns-repeated")
            if text := _ods_text(cell):
                check_size(name, size + top + height * (left + width))
                texts += [""] * (left - len(texts)) + [text] * width
                down, across = count(cell, "rows-spanned"), count(cell, "columns-spanned")
                if down * across > 1:
                    merges.append((top, top + down, left, left + across))
            left += width
        if texts:
            rows += [[]] * (top - len(rows)) + [texts] * height
        top, size = top + height, size + height * len(texts)
    return rows, merges, []


def _ods_text(cell: ElementTree.Element) -> str:
    office, lines = _ODS["office"], cell.findall(f"{_ODS['text']}p")
    for space in cell.iter(f"{_ODS['text']}s"):
        space.text = " " * min(100, int(space.get(f"{_ODS['text']}c", 1)))
    seen = "\n".join("".join(line.itertext()) for line in lines)
    kind, value = cell.get(f"{office}value-type"), cell.get(f"{office}value")
    if kind == "date":
        return cell.get(f"{office}date-value", seen)[:10]
    if value is None or kind == "string" or (seen.startswith(("#", "Err:")) and seen.strip("#")):
        is_unsaved = cell.get(f"{_ODS['table']}formula") and not (kind or lines)
        return UNSAVED if is_unsaved else seen or cell.get(f"{office}string-value", "")
    if kind == "percentage":
        return _as_shown(float(value), "0%")
    is_name = re.fullmatch(r"([^\W\d]+\W?)?\d+(-\d+)*", seen)
    if is_name and float(re.sub(r"\D", "", seen)) == float(value):
        return seen
    return _as_shown(float(value), '0"%"' if "%" in seen else None)
