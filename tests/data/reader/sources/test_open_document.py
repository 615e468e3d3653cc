import zipfile

import numpy as np
import pytest

import yieldlab as yl

KIND = "application/vnd.oasis.opendocument.spreadsheet"
SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "manifest")
)
EMPTY_ROWS = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'


def cell(value):
    if isinstance(value, str):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    return f'<table:table-cell office:value-type="float" office:value="{value}"/>'


def row(*values):
    return f"<table:table-row>{''.join(map(cell, values))}</table:table-row>"


def spreadsheet(path, below):
    """Two yields on twelve dates, and then the XML `below`."""
    rows = [row("date", "1y", "10y"), *(row(f"2020-{month:02}-15", month / 4, 4 + month / 8) for month in range(1, 13))]
    sheet = f'<table:table table:name="yields">{"".join(rows)}{below}</table:table>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", KIND)
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {SPACES}/>")
        body = f"<office:body><office:spreadsheet>{sheet}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content {SPACES}>{body}</office:document-content>")
    return path


def test_the_empty_rows_that_office_programs_append_do_not_count(tmp_path):
    panel = yl.read_yields(spreadsheet(tmp_path / "yields.ods", EMPTY_ROWS))
    months = np.arange(1, 13)
    np.testing.assert_allclose(100 * panel.yields, np.column_stack([months / 4, 4 + months / 8]))


def test_a_stray_cell_far_from_the_table_is_named(tmp_path):
    stray = f'<table:table-row><table:table-cell table:number-columns-repeated="999"/>{cell(1)}</table:table-row>'
    with pytest.raises(yl.InputError, match=r"too large: a sheet reaches to .*ALL1000014"):
        yl.read_yields(spreadsheet(tmp_path / "yields.ods", EMPTY_ROWS + stray))
