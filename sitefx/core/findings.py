"""What a result has to tell its reader, and remedies in the words of the interface in use."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal, Self, TypeAlias, get_args

from .errors import InputError

Severity: TypeAlias = Literal["note", "warning", "doubt"]
UNCODED = "uncoded"


class Finding(str):
    """One thing to know of a result. It is its own `text`, so it serves wherever a string does.

    `code` is stable between releases, and the text is not. A "note" says what was done, a
    "warning" that the result needs care, and a "doubt" that it must not be used. `subject` is the
    curve, array or file that it concerns, and is empty for the result as a whole.
    """

    code: str
    severity: Severity
    subject: str

    def __new__(
        cls, code: str, text: str, severity: Severity = "warning", subject: str = ""
    ) -> Self:
        if severity not in get_args(Severity):
            raise InputError(f"severity must be note, warning or doubt, not {severity!r:.60}")
        finding = super().__new__(cls, text)
        vars(finding).update(code=code, severity=severity, subject=subject)
        return finding

    @property
    def text(self) -> str:
        return str(self)

    def _as_json(self) -> dict[str, str]:
        return {**vars(self), "text": self.text}

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.code, self.text, self.severity, self.subject

    def __setattr__(self, _name: str, _value: Any) -> None:
        raise TypeError("results are immutable")

    def __repr__(self) -> str:
        return f"<{self.severity} {self.code}: {self}>"


def as_findings(sentences: Iterable[str]) -> tuple[Finding, ...]:
    """Each once, in order. A plain string, as from a plugin, is an uncoded warning."""
    distinct = dict.fromkeys(sentences)
    return tuple(s if isinstance(s, Finding) else Finding(UNCODED, s) for s in distinct)


def about(subject: str, sentences: Iterable[str], *, named: bool = True) -> list[Finding]:
    """With this subject. If `named`, each text begins with it."""
    return [
        Finding(each.code, f"{subject}: {each}" if named else each, each.severity, subject)
        for each in as_findings(sentences)
    ]


def joined(sentences: Iterable[str], more: Iterable[str]) -> tuple[Finding, ...]:
    """With those of `more` that they do not already say, under a subject or not."""
    own = as_findings(sentences)
    return as_findings([*own, *(m for m in more if not any(each.endswith(m) for each in own))])


def of_file(name: object, clauses: Iterable[str]) -> list[Finding]:
    """From a reader's clauses. One with no code of its own says what was assumed."""
    coded = (c if isinstance(c, Finding) else Finding("input-assumed", c) for c in clauses)
    return about(str(name), (Finding(c.code, f"{c}.", c.severity) for c in coded))


@dataclass(frozen=True)
class Interface:
    """How the user sets options: by keyword, unless `names` lists those on offer as they are seen.

    `plugin_option` spells one of a plugin's, and is empty if they cannot be set.
    """

    names: Mapping[str, str] | None = None
    plugin_option: str = 'plugin_options={{"{plugin}": {{"{option}": {value}}}}}'

    def spell(self, reference: str) -> str:
        """Empty if it is not on offer."""
        if parts := re.fullmatch(r"(?P<plugin>.+)\.(?P<option>\w+)=(?P<value>.+)", reference):
            return self.plugin_option.format(**parts.groupdict())
        return f"the option {reference}" if self.names is None else self.names.get(reference, "")


_KEYWORDS = Interface()
INTERFACE: ContextVar[Interface] = ContextVar("interface", default=_KEYWORDS)


@contextmanager
def using(interface: Interface) -> Iterator[None]:
    token = INTERFACE.set(interface)
    try:
        yield
    finally:
        INTERFACE.reset(token)


def advice(*sentences: str) -> str:
    """Those that the user can act on, each after a space.

    A sentence names an option as {depth}, or sets a plugin's as {smc.walkers=400}.
    """
    kept = []
    for sentence in sentences:
        parts = re.split(r"[{}]", sentence)
        parts[1::2] = map(INTERFACE.get().spell, parts[1::2])
        if all(parts[1::2]):
            kept.append(" " + "".join(parts))
    return "".join(kept)
