"""Bytes of a text file to a grid: the encoding, the lines and the separator."""

import csv
import re
from collections.abc import Callable

from yieldlab.data.reader.sources.grid import Grid, NoTable, check_size
from yieldlab.data.reader.spellings.dates import readings
from yieldlab.data.reader.spellings.numbers import is_number
from yieldlab.support.encoding import NotText, decode

# Where spaces separate cells, these still hold together: a quoted cell, a date in words or with a time, "3 Mo".
_TOKEN = re.compile(
    r'"[^"]*"|(?:\d\d? [a-z]{3,9} \d{4}|[a-z]{3,9} (?:\d\d?, )?(?:19|20)\d\d|\S+ \d\d?:\d\d\S*|\S+ %'
    r"|[\d.]+ (?:[dwmy]|mos?|yrs?|wks?|(?:day|week|month|year)s?))(?!\S)|\S+",
    re.IGNORECASE,
)


def text_grid(data: bytes, name: str, part: str = "") -> Grid:
    try:
        content = decode(data, name)
    except NotText:
        raise NoTable(f"{name} is not text, Excel, Parquet, Stata, R or Matlab data. Save the yields as CSV.") from None
    start = content[:2000].lstrip().lower()
    if re.match(r"<(!doctype|html|head|body|\?xml|title|meta|script|div|h1|table|!--|error)", start):
        title = re.search(r"<title>\s*([^<]{1,80})", content[:20000], re.IGNORECASE)
        titled = f" titled {title[1].strip()!r}" if title else ""
        raise NoTable(
            f"{name}, line 1: this is an HTML or XML page{titled}, not a table of yields. The download probably failed "
            "or needs a login. Download it again in a browser, as CSV or Excel."
        )
    if re.match(r'{\s*"yieldlab"', start):
        raise NoTable(f"{name} is a result that yieldlab saved, not a table of yields. Give the file of yields.")
    if re.match(r'[\[{]\s*["{\[]', start):
        raise NoTable(f"{name}, line 1: this is JSON, not a table of yields. Download it as CSV or Excel.")
    check_size(name, cells=max(content.count("\n"), content.count("\r")))
    if "\r" in content:
        content = re.sub(r"\r+\n|\r", "\n", content)
    lines = content.split("\n")
    del content
    # A spreadsheet that did not know the separator saves each line as one quoted cell.
    if all(re.fullmatch(r'"(?:[^"]++|"")*+"|[^",;\t]*', line) for line in _sample(lines)):
        lines = [line[1:-1].replace('""', '"') if line[:1] == line[-1:] == '"' else line for line in lines]
    _join_quoted(lines)
    separator = _separator(lines)
    if separator:
        check_size(name, cells=sum(line.count(separator) for line in lines))
    split = _splitter(separator) if separator else _spaced_splitter(lines)
    return Grid(name, len(lines), lambda i: split(lines[i]), _place, part, spaced=not separator)


def _place(row: int, column: int) -> str:
    return f"line {row + 1}, column {column + 1}"


def _join_quoted(lines: list[str]) -> None:
    """Put a quoted cell that runs over several lines on the first of them, which keeps the line numbers."""
    for index, line in enumerate(lines):
        if line.count('"') % 2 and re.search(r'(^|[,;\t])"([^"]|"")*$', line):
            following = range(index + 1, min(index + 20, len(lines)))
            last = next((later for later in following if lines[later].count('"') % 2), None)
            if last is not None and re.match(r'([^"]|"")*"([,;\t]|$)', lines[last]):
                lines[index : last + 1] = [" ".join(lines[index : last + 1])] + [""] * (last - index)


def _splitter(separator: str) -> Callable[[str], list[str]]:
    def split(line: str) -> list[str]:
        if separator == "\t" and "\t" not in line:
            return _tokens(line)
        if '"' not in line:
            return line.split(separator)
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]

    return split


def _tokens(line: str) -> list[str]:
    if not re.search(r'[a-df-zA-DF-Z":%]', line):
        return line.split()
    return [token.strip('"') for token in _TOKEN.findall(line.lstrip("#% "))]


def _sample(lines: list[str]) -> list[str]:
    filled = [line for line in lines if line and not line.isspace()]
    return filled[:: max(1, len(filled) // 60)]


def _spaced_splitter(lines: list[str]) -> Callable[[str], list[str]]:
    """Split at spaces. In aligned columns, a blank stretch is a missing value in the column above it."""
    rows = [line for line in _sample(lines) if readings(line.split()[0])]
    full = list(_TOKEN.finditer(max(rows, key=lambda line: len(line.split()), default="")))
    edges = [{token.span()[side]: column for column, token in enumerate(full)} for side in (1, 0)]
    # With single spaces and equal widths, a short row lines up by accident.
    padded = bool(full) and "  " in full[0].string.strip()

    def split(line: str) -> list[str]:
        cells = _tokens(line)
        if padded and 0 < len(cells) < len(full) and readings(cells[0]):
            spans = [token.span() for token in _TOKEN.finditer(line)]
            for side, edge in zip((1, 0), edges, strict=True):
                if len(spans) == len(cells) and all(span[side] in edge for span in spans[1:]):
                    placed = {edge[span[side]]: cell for span, cell in zip(spans[1:], cells[1:], strict=True)}
                    return [cells[0]] + [placed.get(column, "") for column in range(1, len(full))]
        return cells

    return split


def _separator(lines: list[str]) -> str:
    """The separator that yields most lines of numbers and dates, or nothing for spaces."""
    sample = [line[:1500] for line in _sample(lines)]

    def score(split: Callable[[str], list[str]], separator: str) -> tuple[int, int]:
        rows = [split(line)[:60] for line in sample if separator in line]
        counts = [sum(is_number(cell) or bool(readings(cell.strip())) for cell in row) for row in rows]
        return sum(count >= 2 for count in counts), sum(counts)

    scores = {separator: score(_splitter(separator), separator) for separator in "\t;,|"}
    best = max(scores, key=lambda separator: scores[separator])
    spaced = score(_tokens, "")
    if best == "\t":
        # Tabs that only pad: some cells between them hold several numbers.
        cells = [cell.split() for line in sample for cell in line.split("\t")]
        if sum(len(cell) > 1 and all(map(is_number, cell)) for cell in cells) > len(sample) / 2:
            return ""
    return best if 2 * scores[best][0] >= spaced[0] and scores[best][1] else ""
