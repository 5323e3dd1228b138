"""What import-linter's layers leave open: circles within a folder, and loose modules."""

from pathlib import Path

import grimp
import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

ROOT = Path(__file__).parents[1]


def test_no_import_circle_crosses_a_folder_or_takes_in_more_than_three_files():
    graph = grimp.build_graph("app", "csg", "sdf", cache_dir=None)
    modules = sorted(graph.modules)
    imported = [graph.find_modules_directly_imported_by(module) for module in modules]
    links = np.array([[other in found for other in modules] for found in imported])
    _, labels = connected_components(links, connection="strong")
    for label in np.flatnonzero(np.bincount(labels) > 1):
        circle = [modules[index] for index in np.flatnonzero(labels == label)]
        paths = [ROOT / module.replace(".", "/") for module in circle]
        assert len(circle) <= 3, circle
        assert len({path if path.is_dir() else path.parent for path in paths}) == 1, circle


@pytest.mark.parametrize("package", ["csg", "sdf"])
def test_few_modules_lie_loose(package):
    assert len(list((ROOT / package).glob("*.py"))) <= 4
