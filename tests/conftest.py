"""What every test run shares: the `posix` mark, the number of processes, and no skips in CI.

On Linux under CI=true a skipped test fails the run: it would mean that .ci/run left a tool out.
"""

import os
import sys

import pytest

from csg.nodes import memo
from sdf.runtime.cores import core_count

MAX_PROCESSES = 4


@pytest.fixture(autouse=True)
def nothing_remembered():
    """A test that lowers a limit must not be given the mesh that an earlier test made."""
    memo.forget()


def pytest_configure(config):
    config.addinivalue_line("markers", "posix(what): it needs something that Windows lacks")


def pytest_collection_modifyitems(items):
    for item in items:
        if sys.platform == "win32" and (mark := item.get_closest_marker("posix")):
            item.add_marker(pytest.mark.skip(reason=f"needs POSIX, for {mark.args[0]}"))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    return min(core_count(), MAX_PROCESSES)


def _refuse_skip(report):
    has_every_tool = os.environ.get("CI") == "true" and sys.platform == "linux"
    if report.skipped and has_every_tool and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped in CI. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _refuse_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _refuse_skip((yield))
