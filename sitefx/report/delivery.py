"""The files of a document: for Word, for a browser, as a workbook, and its pictures."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from ..core.findings import as_findings
from .document import Block, Bullets, Column, Heading, Paragraph, Picture, Table, in_feet
from .project import Project


def warning_blocks(warnings: Sequence[str]) -> Iterator[Block]:
    findings = as_findings(warnings)
    if serious := [each for each in findings if each.severity != "note"]:
        yield Heading("Warnings")
        yield Bullets(
            [Paragraph(each.text, is_warning=each.severity == "doubt") for each in serious]
        )
    if findings:
        columns = [Column("Code"), Column("Severity"), Column("Finding", is_prose=True)]
        yield Table(
            "Findings", columns, [(f.code, f.severity, f.text) for f in findings], printed=False
        )


class Delivery:
    def __init__(self, title: str, blocks: Sequence[Block], project: Project) -> None:
        self._title, self._project = project.site or title, project
        facts = [Table("Project", [Column(""), Column("")], project.facts)] * bool(project.facts)
        self._blocks = [*facts, *(map(in_feet, blocks) if project.units == "feet" else blocks)]

    @cached_property
    def pictures(self) -> dict[str, dict[str, bytes]]:
        """By format and by name."""
        from .figures import saved_as

        found = {
            b.name: saved_as(b.draw, "png", "svg") for b in self._blocks if isinstance(b, Picture)
        }
        return {kind: {name: own[kind] for name, own in found.items()} for kind in ("png", "svg")}

    def word(self) -> bytes:
        from .word import format_word

        return format_word(self._title, self._blocks, self._project, self.pictures["png"])

    def workbook(self) -> bytes:
        from .workbook import format_workbook

        return format_workbook(self._title, self._blocks)

    def page(self) -> str:
        from .figures import address
        from .pages import html_of, template

        logo = self._project.logo_png()
        body = html_of(
            self._blocks, {n: address("svg+xml", svg) for n, svg in self.pictures["svg"].items()}
        )
        values = {"title": self._title, "warnings": (), "logo": logo and address("png", logo)}
        return template("document.html").render(body=body, **values)
