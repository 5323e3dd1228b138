"""The plot for the manual's performance page."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, StrMethodFormatter

from bench.report import Table

_SERIES = {"Hewn": (1, "#c8551b"), "GLSL sphere tracer": (2, "#4c6a85")}  # column and colour


def draw(frames: Table, edits: Table, path: Path, machine: str) -> None:
    figure = Figure(figsize=(10, 4.2), dpi=110, layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, table in zip(panels, (frames, edits), strict=True):
        _panel(axes, table)
    panels[0].set_ylabel("Milliseconds (lower is better)")
    figure.supxlabel(f"{machine}. Both run on the CPU.", fontsize=8, color="#666666")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)


def _panel(axes: Axes, table: Table) -> None:
    for name, (column, color) in _SERIES.items():
        counts, times = zip(
            *((row[0], row[column]) for row in table.rows if row[column]), strict=True
        )
        axes.loglog(counts, times, "o-", color=color, linewidth=2, label=name)
        for count, time in zip(counts, times, strict=True):
            shift = (0, -14) if column == 1 else (-10, 7)
            style = {"textcoords": "offset points", "ha": "center", "fontsize": 8, "color": color}
            axes.annotate(f"{time:,.0f}", (count, time), shift, **style)
    axes.set_title(table.title, loc="left", fontsize=11)
    axes.set_xlabel("Primitives")
    axes.set_xticks([row[0] for row in table.rows])
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axis.set_minor_locator(NullLocator())
    axes.margins(0.06, 0.14)
    axes.grid(color="#e6e6e6")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left")
