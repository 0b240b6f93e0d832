"""A file or a DataFrame as cells of text, before anything is known of their meaning."""

from collections.abc import Iterator

import pandas as pd

from fpopt._reading.cells import text, workbooks
from fpopt._reading.cells.grid import Sheet, as_text, sheet_of
from fpopt._support.errors import InputError, shown
from fpopt._support.files import FilePath, read_bytes

MAX_MEGABYTES = 100


def read_sheets(
    source: FilePath | pd.DataFrame, sheet: str | None, encoding: str | None
) -> Iterator[Sheet]:
    """The one table of a text file or a DataFrame, or each visible sheet of a workbook in turn."""
    if isinstance(source, pd.DataFrame):
        yield _from_frame(source)
        return
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise InputError(f"the table is {shown(source)}; it must be a path or a DataFrame")
    data = read_bytes(source, MAX_MEGABYTES)
    if data.startswith(workbooks.SIGNATURES):
        yield from workbooks.read(str(source), data, sheet)
    else:
        yield text.read(str(source), data, encoding)


def _from_frame(frame: pd.DataFrame) -> Sheet:
    columns = [_texts(name, column) for name, column in frame.items()]
    index = frame.index
    if any(index.names) or not pd.api.types.is_integer_dtype(index):
        # Last, so that a column of parts comes first if there is one.
        columns += [_texts(name, index.get_level_values(k)) for k, name in enumerate(index.names)]
    return sheet_of("the table", zip(*columns, strict=True), first_number=0)


def _texts(header: object, values: pd.Series | pd.Index) -> list[str]:
    if values.dtype == object:  # It may hold lists, or both 1 and True.
        return [as_text(header), *map(as_text, values)]
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    texts = [as_text(value) for value in distinct]
    return [as_text(header), *map(texts.__getitem__, codes.tolist())]
