"""The syntax of an SLHA file: its blocks and decay tables, without their meaning."""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

MAX_SECTIONS = 100_000
MAX_BLOCK_LINES, MAX_BLOCK_COPIES = 10_000, 1000

# "<" starts the markup around the spectrum in a Les Houches event file.
_HEADER = re.compile(r"^[^\S\n]*+(?:(?:block|decay1?l?|xsection)(?![^\s#])|<).*", re.I | re.M)
_DATA = re.compile(r"^[^\S\n]*+[^#\s].*", re.M)
_SCALE = re.compile(r"\bQ\s*+=\s*+(\S*)", re.I)
_INTEGER = re.compile(r"[+-]?\d{1,12}", re.A)
# Fortran writes D for E, and drops the letter before an exponent of three digits.
_NUMBER = re.compile(r"([+-]?(?:\d++\.?\d*+|\.\d++))(?:[ED]([+-]?\d++)|([+-]\d{3}))?", re.I | re.A)

Key = tuple[int, ...]


def quoted(text: str) -> str:
    """A piece of the file for a message: short, and with control characters escaped."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


def parse_number(word: str, line: int, where: str) -> float:
    match = _NUMBER.fullmatch(word.replace("−", "-"))
    value = float(f"{match[1]}e{match[2] or match[3] or 0}") if match else math.nan
    if not math.isfinite(value):
        raise ValueError(f"line {line}: {quoted(word)} in {where} is not a valid number")
    return value


def _words(line: str) -> list[str]:
    return line.partition("#")[0].split(maxsplit=50)


@dataclass(frozen=True)
class Section:
    """A header with the lines under it, which are parsed only when asked for."""

    header: list[str]
    line: int
    body: str

    @property
    def kind(self) -> str:
        return self.header[0].upper()

    @property
    def name(self) -> str:
        return self.header[1].upper() if len(self.header) > 1 else ""

    @property
    def scale(self) -> float | None:
        """The Q= of the header, in GeV."""
        match = _SCALE.search(" ".join(self.header[2:]))
        return parse_number(match[1], self.line, f"the Q= of {self.name}") if match else None

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """(line number, words) for each line that is not blank or a comment."""
        line, position = self.line, 0
        for count, match in enumerate(_DATA.finditer(self.body)):
            if count == MAX_BLOCK_LINES:
                raise ValueError(f"line {self.line}: more than {count} lines follow this header")
            line += self.body.count("\n", position, match.start())
            position = match.start()
            yield line, _words(match[0])

    def entries(self, indices: int) -> Iterator[tuple[int, Key, float]]:
        """(line number, indices, value) for a block of numbers."""
        unfinished = self.line + self.body.count("\n")  # a last line without its newline
        for line, words in self.rows():
            *key, value = words
            where = f"block {self.name}" + (" (truncated?)" if line == unfinished else "")
            if len(key) != indices or not all(map(_INTEGER.fullmatch, key)):
                expected = ("one number", "an index and a number", "two indices and a number")
                raise ValueError(
                    f"line {line}: expected {expected[indices]} in {where}, "
                    f"found {quoted(' '.join(words))}"
                )
            yield line, tuple(map(int, key)), parse_number(value, line, where)


class Document:
    """The sections of one file. A block given at several scales is taken nearest to `scale`."""

    def __init__(self, text: str) -> None:
        self.scale = 1000.0
        self.blocks: dict[str, list[Section]] = {}
        self.decays: list[Section] = []
        self.last: Section | None = None
        self._text = text
        for section in _sections(text):
            if section.kind in ("BLOCK", "DECAY") and not section.name:
                cut = "" if section.body else " (the file is truncated)"
                raise ValueError(f"line {section.line}: {section.kind} has no name{cut}")
            if section.kind == "BLOCK":
                self.blocks.setdefault(section.name, []).append(section)
            elif section.kind == "DECAY":
                self.decays.append(section)
            self.last = section

    def __contains__(self, name: str) -> bool:
        return name in self.blocks

    def values(self, name: str, indices: int = 1) -> dict[Key, float]:
        """A block of numbers by their indices; empty if the block is missing."""
        copies = self._copies(name)
        scales = [copy.scale for copy in copies]
        nearest = min(scales, key=self._distance, default=None)
        values: dict[Key, float] = {}
        lines: dict[Key, int] = {}
        for copy in (c for c, scale in zip(copies, scales, strict=True) if scale == nearest):
            for line, key, value in copy.entries(indices):
                if values.setdefault(key, value) != value:
                    entry = " ".join([name, *map(str, key)])
                    raise ValueError(
                        f"lines {lines[key]} and {line} give different values for {entry}: "
                        "a file must hold one spectrum"
                    )
                lines[key] = line
        return values

    def _distance(self, scale: float | None) -> float:
        return abs(math.log(scale / self.scale)) if scale and scale > 1e-9 else math.inf

    def texts(self, name: str) -> list[tuple[str, str]]:
        """(index, text) for each line of a block of text."""
        rows = (words for copy in self._copies(name) for _, words in copy.rows())
        return [(words[0], " ".join(words[1:])) for words in rows]

    def _copies(self, name: str) -> list[Section]:
        copies = self.blocks.get(name, [])
        if len(copies) > MAX_BLOCK_COPIES:
            raise ValueError(f"block {name} is given more than {MAX_BLOCK_COPIES} times")
        rows = (row for copy in copies for row in copy.rows())
        if len(copies) > 1 and next(itertools.islice(rows, MAX_BLOCK_LINES, None), None):
            raise ValueError(f"block {name} has more than {MAX_BLOCK_LINES} lines")
        return copies

    @cached_property
    def last_line(self) -> int:
        return self._text.rstrip().count("\n") + 1

    def ends_within_a_line(self) -> bool:
        """Whether the last line lacks its newline and is the mere start of one like those above.

        Editors drop the final newline too, so that alone proves nothing.
        """
        last = self._text[self._text.rfind("\n") + 1 :]
        if self.last is None or "#" in last or not last.strip():
            return False
        words = _words(last)
        if len(words) == 1 and any(k.startswith(words[0].upper()) for k in ("BLOCK", "DECAY")):
            return True
        if not self.last.body:
            if self.last.kind != "DECAY" or len(words) < 3:
                return True
            above = [section.header for section in self.decays[:-1]]
        else:
            above = [row for _, row in self.last.rows()][:-1]
            if self.last.kind == "DECAY":  # a branching ratio, a count, that many daughters
                return len(words) < 4 or (words[1].isdecimal() and len(words) < 2 + int(words[1]))
        if not above:
            return self.last.name.endswith("MIX")  # no such block is whole with one entry
        if len(words) != len(above[-1]):
            return len(words) < min(map(len, above))
        shape, *shapes = (re.sub(r"\d", "0", row[-1].lstrip("+-")) for row in (words, *above))
        return all(other != shape and other.startswith(shape) for other in shapes)


def _sections(text: str) -> Iterator[Section]:
    line, position, count = 1, 0, 0
    match = _HEADER.search(text)
    while match:
        if (count := count + 1) > MAX_SECTIONS:
            raise ValueError(f"the file has more than {MAX_SECTIONS} blocks and decay tables")
        following = _HEADER.search(text, match.end())
        line += text.count("\n", position, match.start())
        position = match.start()
        body = text[match.end() : following.start() if following else None]
        yield Section(_words(match[0]), line, body)
        match = following
