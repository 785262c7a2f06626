"""A document as a Word file, in Word's own styles so that a firm can restyle it."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Mm, Pt, RGBColor

from .document import Block, Bullets, Heading, Paragraph, Picture, Table, printed, without_controls
from .project import Project

_BLUE, _WARNING, _SOFT = (
    RGBColor(0x1F, 0x5F, 0x9E),
    RGBColor(0xA8, 0x48, 0x0F),
    RGBColor(0x56, 0x62, 0x70),
)
_A4, _LETTER, _MARGIN = (Mm(210), Mm(297)), (Inches(8.5), Inches(11)), Mm(20)
_LOGO = Mm(50), Mm(18)
_LINE = 100  # the characters that fit across a table
_KEPT_TOGETHER = 20  # the most rows of a table that is not split between pages


def _element(name: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _set_styles(document: Any) -> None:
    sizes = {
        "Normal": 10,
        "Title": 22,
        "Heading 1": 13,
        "Caption": 8.5,
        "Header": 8.5,
        "Footer": 8.5,
    }
    for name, size in sizes.items():
        font = document.styles[name].font
        font.name, font.size = "Calibri", Pt(size)
        if name != "Normal":
            font.color.rgb = _BLUE if size > 10 else _SOFT
    document.styles["Caption"].font.bold = False
    for name, before, after in (("Normal", 0, 5), ("Heading 1", 12, 4), ("Caption", 3, 8)):
        spacing = document.styles[name].paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = (
            Pt(before),
            Pt(after),
            1.05,
        )
    cells = document.styles.add_style("Table Text", 1)
    cells.base_style, cells.font.size = document.styles["Normal"], Pt(9)
    cells.paragraph_format.space_before = cells.paragraph_format.space_after = Pt(1.5)


class _Writer:
    def __init__(self, title: str, project: Project) -> None:
        self.document: Any = docx.Document()
        _set_styles(self.document)
        sheet = self.document.sections[0]
        sheet.page_width, sheet.page_height = _LETTER if project.units == "feet" else _A4
        sheet.left_margin = sheet.right_margin = sheet.top_margin = sheet.bottom_margin = _MARGIN
        sheet.header_distance = sheet.footer_distance = _MARGIN // 2
        self._width, self._counts = sheet.page_width - 2 * _MARGIN, {"Figure": 0, "Table": 0}
        named = " · ".join(filter(None, (title, project.title, project.job_number)))
        sheet.header.paragraphs[0].text = without_controls(named)
        footer = sheet.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        self._field(footer, "PAGE", "1")
        properties = self.document.core_properties
        properties.title, properties.author = (
            without_controls(t)[:255] for t in (title, project.author)
        )
        properties.comments = properties.last_modified_by = ""

    @staticmethod
    def _field(paragraph: Any, instruction: str, value: str) -> None:
        """One that Word keeps up to date."""
        field = _element("fldSimple", instr=instruction)
        field.append(paragraph.add_run(value)._r)
        paragraph._p.append(field)

    def paragraph(self, block: Paragraph, style: str | None = None) -> None:
        paragraph = self.document.add_paragraph(style=style)
        for text, is_bold in ((f"{block.lead} " * bool(block.lead), True), (block.text, None)):
            run = paragraph.add_run(without_controls(text))
            run.bold = is_bold
            if block.is_warning:
                run.font.color.rgb = _WARNING

    def _caption(self, kind: str, text: str) -> Any:
        self._counts[kind] += 1
        paragraph = self.document.add_paragraph(f"{kind} ", "Caption")
        self._field(paragraph, f"SEQ {kind}", str(self._counts[kind]))
        paragraph.add_run(without_controls(f". {text}"))
        return paragraph

    def image(self, png: bytes, width: int, height: int) -> Any:
        shape = self.document.add_picture(io.BytesIO(png))
        scale = min(width / shape.width, height / shape.height)
        shape.width, shape.height = round(shape.width * scale), round(shape.height * scale)
        return self.document.paragraphs[-1]

    def picture(self, block: Picture, png: bytes) -> None:
        self.image(png, self._width, Mm(170)).paragraph_format.keep_with_next = True
        self._caption("Figure", block.caption)

    def table(self, block: Table) -> None:
        if block.caption:
            self._caption("Table", block.caption).paragraph_format.keep_with_next = True
        has_header = any(column.label for column in block.columns)
        rows = [
            [c.shown(cell) for c, cell in zip(block.columns, row, strict=True)]
            for row in block.rows
        ]
        rows = [[column.header for column in block.columns]] * has_header + rows
        sizes = [
            4 + min(45, max(map(len, [*own[has_header:], *own[0].split()])))
            for own in zip(*rows, strict=True)
        ]
        # Words can wrap and numbers cannot, so only the widest column gives way.
        sizes[sizes.index(max(sizes))] -= min(max(0, sum(sizes) - _LINE), max(sizes) // 2)
        table = self.document.add_table(
            0, len(sizes), "Light List Accent 1" if has_header else "Table Grid"
        )
        table.autofit, is_numeric = False, block.is_numeric
        table._tbl.tblPr.find(qn("w:tblLook")).attrib.update(
            {qn("w:firstColumn"): "0", qn("w:val"): "0420"}
        )
        for column, size in zip(table.columns, sizes, strict=True):
            column.width = self._width * size // sum(sizes)
        for number, texts in enumerate(rows):
            row = table.add_row()
            marks = ["cantSplit", *["tblHeader"] * (has_header and not number)]
            row._tr.get_or_add_trPr().extend(map(_element, marks))
            for cell, text, is_number in zip(row.cells, texts, is_numeric, strict=True):
                paragraph = cell.paragraphs[0]
                paragraph.style, paragraph.text = "Table Text", without_controls(text)
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_number else None
                paragraph.paragraph_format.keep_with_next = number + 1 < len(rows) <= _KEPT_TOGETHER
        self.document.add_paragraph(style="Table Text")


def format_word(
    title: str, blocks: Sequence[Block], project: Project, pngs: Mapping[str, bytes]
) -> bytes:
    """`pngs` are the pictures, by name."""
    writer = _Writer(title, project)
    if logo := project.logo_png():
        writer.image(logo, *_LOGO).alignment = WD_ALIGN_PARAGRAPH.RIGHT
    writer.document.add_paragraph(without_controls(title), "Title")
    for block in printed(blocks):
        match block:
            case Heading():
                writer.document.add_heading(block.text)
            case Paragraph():
                writer.paragraph(block)
            case Bullets():
                for item in block.items:
                    writer.paragraph(item, "List Bullet")
            case Table():
                writer.table(block)
            case Picture():
                writer.picture(block, pngs[block.name])
    writer.document.save(content := io.BytesIO())
    return content.getvalue()
