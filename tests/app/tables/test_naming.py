"""No cell of a table can send an output file out of its folder."""

import os
import random
from pathlib import Path

import pytest

from app.errors import BadInput
from app.tables.naming import OutputPattern

pytestmark = pytest.mark.usefixtures("folder")


def test_no_cell_steers_a_file_out_of_the_folder():
    pieces = ["..", ".", "/", "\\", "~", " ", "a", "C:", "\0", "\n", "{b}", "%s"]
    draw, made = random.Random(0), 0
    for _ in range(500):
        cells = {field: "".join(draw.choices(pieces, k=draw.randint(0, 5))) for field in "ab"}
        try:
            path = OutputPattern("out/{a}/{b}{a}.png").path(cells)
        except BadInput:
            continue
        made += 1
        assert Path(os.path.abspath(path)).parents[1] == Path("out").absolute()
    assert made > 200


@pytest.mark.posix("links")
def test_no_cell_picks_a_link_out_of_the_folder():
    os.mkdir("out")
    os.symlink("..", "out/up")
    with pytest.raises(BadInput, match="leads out"):
        OutputPattern("out/{a}/x.png").path({"a": "up"})
