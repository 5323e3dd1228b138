"""What the editor's tools change in a file's text, and what they leave alone."""

import random
import re
import textwrap
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import csg
from app.editor.editing import arranging, combining, edits, filleting, seating, sizing
from app.editor.editing.paths import Refused, node_at, walk
from app.editor.editing.sketches import Grip, Sketch
from app.editor.space.affine import translation_matrix
from app.editor.space.seats import Seat
from support.restyling import restyled

pytestmark = pytest.mark.filterwarnings("error::csg.ModelWarning")

MODELS = Path(__file__).parents[4] / "models"
HEAD = "# A bracket.\nmodel:\n  type: union   # all of it\n  children:\n"
BODY = """\
    # the plate
    - {size: [40.0, 30, 4], type: box, anchor: bottom}  # flat

    # --- On top ---

    - type: extrude  # the hook
      translate: [60, 0, 0]
      children:
        - type: polygon
          points:
            - [0, 0]    # root
            - [20, 4*3]  # tip
            - [0, 20.0]
"""
PIN = "\n    - {type: 'sphere', radius: 2, translate: [10, 0, 2]}\n"
TEXT = HEAD + BODY + PIN
PEG = csg.cylinder(1, height=3, anchor="bottom")


def sketched(scene):
    sketch = Sketch.of(node_at(scene.model, (1, 0)), node_at(scene.resolve().model, (1, 0)), 0)
    sketch = sketch.rounded(Grip("point", 0, 1), 2).moved(Grip("point", 0, 0), 1 + 0j)
    return edits.adjust(scene, (1, 0), 0, **sketch.fields())


@pytest.mark.parametrize(
    ("tool", "changes"),
    [
        (
            lambda scene: (sizing.resized(scene, (0,), 1, 40, -1, 0), []),
            {"30, 4]": "40, 4]", "bottom}": "bottom, translate: [0, 5, 0]}"},
        ),
        (lambda scene: arranging.aligned(scene, [(0,), (2,)], 0, 1, 0), {"[10,": "[18,"}),
        (lambda scene: edits.retype(scene, [()], "fillet"), {"union": "fillet"}),
        (sketched, {"[0, 0] ": "[1, 0] ", "[20, 4*3]": "{to: [20, 4*3], round: 2}"}),
        (
            lambda scene: seating.added_on(
                scene, PEG, Seat(translation_matrix([-9, 0, 4])), False, 0
            ),
            {
                PIN: PIN + "\n    - {type: cylinder, radius: 1, height: 3, anchor: bottom, "
                "attach: top, translate: [-9, 0, 0]}\n"
            },
        ),
        (
            lambda scene: combining.combine(scene, [(2,)], "difference", 0),
            {
                "union": "difference",
                BODY: "    - type: union\n      children:\n" + textwrap.indent(BODY, "    "),
            },
        ),
    ],
    ids=["resize", "align", "retype", "sketch", "place", "subtract"],
)
def test_a_tool_changes_only_what_it_edits(tool, changes):
    wanted = TEXT
    for old, new in changes.items():
        assert wanted.count(old) == 1
        wanted = wanted.replace(old, new)
    assert tool(csg.loads(TEXT))[0].to_yaml() == wanted


def test_ungrouping_keeps_the_headings_and_blank_lines_among_the_children():
    inner = textwrap.indent("    # --- First ---\n\n" + BODY, "    ")
    text = HEAD + "    - type: union\n      children:\n" + inner
    wanted = HEAD + "    # --- First ---\n\n" + BODY
    assert edits.ungroup(csg.loads(text), [(0,)]).scene.to_yaml() == wanted


def random_tools(rng, scene):
    paths = [path for path, _ in walk(scene.model)]
    one, other = rng.choices(paths[1:] or paths, k=2)
    point = [rng.randint(-9, 9) for _ in range(3)]
    seat, edge = Seat(translation_matrix(point)), np.array([[point, np.add(point, 1)]], float)
    return {
        "subtract": lambda: combining.combine(scene, [one], "difference", 0),
        "combine": lambda: combining.combine(scene, [one, other], "union", 0),
        "wrap": lambda: combining.gather(scene, [one], csg.hull(), 0),
        "move": lambda: edits.move(scene, [one], other[:-1], other[-1] if other else 0, 0),
        "duplicate": lambda: edits.duplicate(scene, [one]),
        "part": lambda: edits.make_part(scene, one),
        "hide": lambda: edits.set_fields(scene, [one], hidden=True),
        "resize": lambda: (sizing.resized(scene, one, 0, 7.5, -1, 0), []),
        "place": lambda: seating.added_on(scene, PEG, seat, False, 0),
        "drill": lambda: seating.added_on(scene, PEG, seat, True, 0),
        "fillet": lambda: filleting.fillet_for(scene, [edge], 1, 0),
    }


def lines(text):
    return Counter(line.strip().removeprefix("- ") for line in text.splitlines() if line.strip())


@pytest.mark.parametrize("style", ["own", "commented"])
@pytest.mark.parametrize("name", ["enclosure", "bracket", "nameplate", "spheres"])
def test_tools_keep_the_comments_and_lines_of_a_bundled_model(name, style):
    rng, done = random.Random(name + style), 0
    text = restyled((MODELS / f"{name}.yaml").read_text("utf-8"), style, rng)
    scene = csg.loads(text, folder=MODELS)
    for tool, edit in random_tools(rng, scene).items():
        try:
            edited = edit()[0]
            edited.resolve()
        except (Refused, csg.ModelError):
            continue
        saved = edited.to_yaml()
        assert csg.loads(saved, folder=MODELS) == edited
        assert not {*re.findall("# .*", text)} - {*re.findall("# .*", saved)}, tool
        assert (lines(text) - lines(saved)).total() <= 6, tool
        done += 1
    assert done >= 7
