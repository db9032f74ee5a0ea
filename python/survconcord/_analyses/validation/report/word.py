"""The tables as a Word document."""

import io
from collections.abc import Iterable
from typing import Any

from ...._errors import require
from .cells import printable
from .table import LINE, Table, typeset

_TEXT_WIDTH = 17.0  # cm, which both A4 and US Letter have


def as_word(tables: Iterable[tuple[Table, str]]) -> bytes:
    """Each table under its label, with the three rules that journals ask for."""
    docx = require("docx", "report")
    from docx.shared import Cm, Pt

    document = docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    section, normal = document.sections[0], document.styles["Normal"]
    section.left_margin = section.right_margin = (section.page_width - Cm(_TEXT_WIDTH)) // 2
    normal.font.name, normal.font.size = "Times New Roman", Pt(9)
    normal.paragraph_format.space_before = normal.paragraph_format.space_after = Pt(1.5)
    for table, label in tables:
        title = document.add_paragraph()
        title.add_run(f"{label} ").bold = True
        title.add_run(printable(table.title))
        title.paragraph_format.space_before, title.paragraph_format.keep_with_next = Pt(18), True
        for k, block in enumerate(table.blocks(LINE)):
            if k:
                document.add_paragraph()  # or Word would join the two
            _add_block(document, block)
        for note in table.notes:
            document.add_paragraph().add_run(printable(note)).font.size = Pt(8)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _add_block(document: Any, block: Table) -> None:
    from docx.oxml import OxmlElement
    from docx.shared import Cm

    widths = [width + 5 for width in block.widths(LINE)]  # a cell has margins
    grid = document.add_table(0, len(widths))
    grid.autofit = False
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Cm(_TEXT_WIDTH * width / max(sum(widths), 105))
    rows = [[*map(printable, block.header)], *map(typeset, block.rows)]
    for k, texts in enumerate(rows):
        row, is_last = grid.add_row(), k == len(rows) - 1
        cells = row.cells if len(texts) > 1 else [row.cells[0].merge(row.cells[-1])]
        if k == 0:  # repeat it on each page
            row._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        for cell, text in zip(cells, texts, strict=True):
            cell.paragraphs[0].add_run(text).bold = k == 0 or len(texts) == 1
            cell.paragraphs[0].paragraph_format.keep_with_next = not is_last
            if k == 0 or is_last:
                _rule(cell, ["bottom"] if is_last else ["top", "bottom"])


def _rule(cell: Any, sides: Iterable[str]) -> None:
    from docx.oxml import parse_xml
    from docx.oxml.ns import nsdecls

    lines = "".join(f'<w:{side} w:val="single" w:sz="6" w:color="auto"/>' for side in sides)
    borders = parse_xml(f"<w:tcBorders {nsdecls('w')}>{lines}</w:tcBorders>")
    cell._tc.get_or_add_tcPr().append(borders)
