"""The sitting that tests the Windows build, held here too so that it keeps up with the editor."""

import shutil

import pytest

from support.editor_driver import TOOLS, x_display
from support.editor_smoke import model_and_save


@pytest.mark.skipif(not all(map(shutil.which, (*TOOLS, "import"))), reason=f"needs {TOOLS}")
def test_a_model_with_a_foreign_name_is_edited_and_saved(tmp_path):
    with x_display() as display:
        model_and_save(display, tmp_path, tmp_path / "editor.png")
    assert "cylinder" in (tmp_path / "плита.yaml").read_text("utf-8")
