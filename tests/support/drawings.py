"""Reading drawings back as regions."""

import csg
from csg.nodes import evaluator


def region(file=None, **fields):
    node = csg.drawing(file=file, **{"center": False, **fields})
    return evaluator.region(
        csg.Scene(csg.extrude(node)).resolve().model.children[0], tolerance=0.001
    )
