from pathlib import Path

from app.editor.ui.shortcuts import SHORTCUTS

MANUAL = Path(__file__).parents[4] / "docs" / "editor.md"


def test_no_keys_have_two_meanings():
    chords = [chord for keys in SHORTCUTS.values() for chord in keys]
    assert len(chords) == len(set(chords))


def test_the_manual_lists_every_shortcut():
    text = MANUAL.read_text(encoding="utf-8")
    rows = [f"| {name.rstrip('…')} | {' or '.join(keys)} |" for name, keys in SHORTCUTS.items()]
    assert [row for row in rows if row not in text] == []
