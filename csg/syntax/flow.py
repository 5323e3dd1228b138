"""Turning a value's text into the flow style, which is the only one allowed within brackets."""

from __future__ import annotations

import re

from csg.syntax.scalars import string_text
from csg.syntax.spans import ALIAS, LIST, SCALAR, Span, SyntaxTree, line_end
from csg.syntax.splicing import Piece, unmarked

_COMMENT = re.compile(r"(\n[ \t-]*)?(#.*)")
_UNSAFE_IN_BRACKETS = re.compile(r"[,\[\]{}\n:?]")
_JSON_WORD = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?|true|false|null")


def in_flow_style(piece: Piece, as_json: bool) -> Piece:
    """The piece with its spellings and comments. It is on one line, unless it has comments."""
    if not piece.block and not as_json:
        return piece
    text = unmarked(piece.text) + "\n"
    parts: list[str] = []
    at = 0
    ahead: list[Span | str] = [SyntaxTree(text).root]
    while ahead:
        if isinstance(span := ahead.pop(), str):
            parts.append(span)
            continue
        end = line_end(text, span.start) if span.is_block_scalar else span.start
        for own_line, comment in _COMMENT.findall(text, at, end):
            if not (parts and parts[-1].endswith("\n  ")):
                parts.append("\n  " if own_line else " ")
            parts.append(f"{comment}\n  ")
        if span.anchor and span.kind is not ALIAS:
            parts.append(f"&{span.anchor} ")
        if span.kind in (SCALAR, ALIAS):
            parts.append(_scalar(span, as_json))
            at = span.end
            continue
        at = max(at, span.start)
        opening, closing = "[]" if span.kind is LIST else "{}"
        parts.append(opening)
        ahead.append(closing)
        for entry in reversed(span.entries):
            ahead += [entry.value, ": ", entry.key] if entry.key else [entry.value]
            ahead += [", "] * bool(entry.index)
    last = " ".join(comment for _, comment in _COMMENT.findall(text, at))
    flow = re.sub(r" +\n(?=  #)", "\n", "".join(parts))
    return Piece(flow, "", piece.anchor, piece.above, f"  {last}" if last else piece.beside)


def _scalar(span: Span, as_json: bool) -> str:
    if as_json and not span.style:  # Only new text gets here, and it needs no escapes.
        is_key = span.entry is None and span is not span.tree.root
        return span.text if _JSON_WORD.fullmatch(span.text) and not is_key else f'"{span.text}"'
    if span.is_block_scalar or (not span.style and _UNSAFE_IN_BRACKETS.search(span.text)):
        return string_text(span.value)
    return span.text
