"""A text as it was stored, so that an edited copy can be stored in the same way."""

from __future__ import annotations

import re
from difflib import SequenceMatcher
from typing import NamedTuple

_LINE_END = re.compile(r"(\r\n|\r|\n)")


class Original(NamedTuple):
    text: str  # as it is parsed: its lines end in \n, and it has no marks
    encoding: str | None = None  # None if it was given as a string
    before: str = ""  # a byte-order mark
    after: str = ""  # DOS's end-of-file mark
    line_end: str = "\n"  # the commonest
    irregular: str | None = None  # the stored text, if `line_end` does not explain all of it

    @classmethod
    def of(cls, text: str, stored: str, encoding: str | None) -> Original:
        """`text` must have the same number of lines as `stored`."""
        rest = stored.lstrip("\ufeff")
        body = rest.rstrip("\x1a")
        pairs = body.count("\r\n")
        counts = {"\n": body.count("\n") - pairs, "\r\n": pairs, "\r": body.count("\r") - pairs}
        line_end = max(counts, key=counts.__getitem__)
        irregular = None if text.replace("\n", line_end) == body else body
        before, after = stored[: len(stored) - len(rest)], rest[len(body) :]
        return cls(text, encoding, before, after, line_end, irregular)

    def stored(self, edited: str) -> str:
        """An edited copy of `text`, with the marks and line ends of the original."""
        if self.irregular is None:
            return self.before + edited.replace("\n", self.line_end) + self.after
        if edited == self.text:
            return self.before + self.irregular + self.after
        parts = _LINE_END.split(self.irregular)
        old_lines, old_ends = parts[::2], [*parts[1::2], self.line_end]
        old, lines = self.text.split("\n"), edited.split("\n")
        ends = [self.line_end] * len(lines)
        changes = SequenceMatcher(None, old, lines).get_opcodes()
        for change, start, end, new_start, new_end in changes:
            for was, now in zip(range(start, end), range(new_start, new_end), strict=False):
                ends[now] = old_ends[was]
                if change == "equal":
                    lines[now] = old_lines[was]
        ends[-1] = ""
        for index in range(1, len(lines)):
            if ends[index - 1] == "\r" and not lines[index] and ends[index] == "\n":
                ends[index] = "\r"  # Together the two would be read as one line end.
        return self.before + "".join(map(str.__add__, lines, ends)) + self.after
