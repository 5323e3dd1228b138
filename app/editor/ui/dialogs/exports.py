"""The dialogs that export a still or a mesh, and that measure the model."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import dearpygui.dearpygui as dpg

from app.console import counted
from app.editor.editing.paths import Refused
from app.editor.editing.values import parse_number
from app.editor.rendering import tasks
from app.editor.ui.dialogs.dialog import Dialog, Dialogs
from app.editor.ui.dialogs.file_picker import FilePicker
from app.editor.ui.dialogs.files import Files
from app.editor.ui.toolkit import theme, widgets
from app.editor.ui.toolkit.icons import icon
from app.editor.ui.toolkit.theme import px
from csg import Camera, ModelError
from csg.attributes import Number
from csg.document.settings import QUALITIES, RenderSettings
from csg.export import ALL_FORMATS, DRAWING_FORMATS

PICTURES = (".png", ".jpg", ".jpeg", ".tiff", ".hdr")
SIZES = ("1280x720", "1920x1080", "3840x2160", "1080x1080", "2048x2048")
CAMERAS = ("The view as it is now", "The scene's camera")

_MAX_WARNINGS = 3  # shown during a task, so that its Cancel button stays in the window
_TOLERANCE = Number(None, "", name="the tolerance", positive=True)
_CUT = Number(None, "", name="the cut")


class ProgressDialog(Dialog):
    """Shows a task's progress. `done` gets the result if the task succeeds."""

    def __init__(
        self,
        dialogs: Dialogs,
        title: str,
        task: tasks.BackgroundTask,
        done: Callable[[tasks.TaskResult], object],
    ) -> None:
        super().__init__(dialogs, title)
        self.task, self._done, self._cancelled = task, done, False
        self._bar = dpg.add_progress_bar(parent=self.body, width=-1, height=px(8), overlay=" ")
        self._note = self.text("Starting. The first time, this takes up to a minute.", theme.DIM)
        self._warnings = self.text("", theme.ACCENT)
        dpg.hide_item(self._warnings)
        self.offer([("Cancel", self._cancel)])
        self.on_escape, self.on_enter = self._cancel, None

    def _cancel(self) -> None:
        self._cancelled = True
        self.task.cancel()

    def update(self) -> None:
        if result := self.task.poll():
            self.close()
            if result.error is None:
                self._done(result)
            elif not self._cancelled:
                self.dialogs.tell(f"{self.title} failed", result.error)
            return
        if latest := self.task.warnings[-_MAX_WARNINGS:]:
            dpg.configure_item(self._warnings, default_value="\n\n".join(latest), show=True)
        if self._cancelled:
            dpg.set_value(self._note, "Cancelling…")
        elif self.task.fraction is not None:
            dpg.set_value(self._bar, self.task.fraction)
            dpg.set_value(self._note, f"{self.task.fraction:.0%}")


class _Export(Dialog):
    """An export's form. Accepting it opens a file picker, and then starts a background task."""

    def __init__(self, files: Files, title: str) -> None:
        super().__init__(files.dialogs, title)
        self.files, self.session = files, files.session

    def finish(self, work: Callable[..., Any], suffixes: Callable[[], tuple[str, ...]]) -> None:
        note, field = self.text("", theme.ERROR), self.focus
        dpg.hide_item(note)

        def accept() -> None:
            try:
                options = self.options()
            except (ModelError, Refused) as error:
                reason = error.message if isinstance(error, ModelError) else str(error)
                dpg.configure_item(note, default_value=reason, show=True)
                self.focus = field
                return
            kinds = suffixes()
            self.close()
            name = Path(self.session.document.name).stem + kinds[0]
            start = partial(self._start, work, options)
            FilePicker(self.dialogs, self.title, self.files.folder, kinds, start, name)

        self.offer([("Cancel", None), ("Export…", accept)])

    def options(self) -> dict[str, Any]:
        raise NotImplementedError

    def _start(self, work: Callable[..., Any], options: dict[str, Any], path: Path) -> None:
        def done(result: tasks.TaskResult) -> None:
            facts = ""
            if made := result.value:
                count = counted(made.outlines, "outline")
                count = count if made.outlines else counted(made.triangles, "triangle")
                facts = f" ({count}, tolerance {made.tolerance:.3g} mm)"
            self.session.say(f"Exported {path}{facts}")
            if result.warnings:
                self.dialogs.tell(f"Exported {path.name}, but:", "\n\n".join(result.warnings))

        task = tasks.BackgroundTask(work, self.session.document.resolved, path, **options)
        ProgressDialog(self.dialogs, f"Exporting {path.name}", task, done)


class ExportStill(_Export):
    def __init__(self, files: Files) -> None:
        super().__init__(files, "Export a picture")
        settings = self.session.document.resolved.settings
        size = "{}x{}".format(*settings.size) if settings.size else SIZES[1]
        line = self.row("Size")
        self.size = self.focus = widgets.text_input(
            default_value=size, width=-px(40), auto_select_all=True, parent=line
        )
        sizes = [(size, partial(dpg.set_value, self.size, size)) for size in SIZES]
        offer = partial(self.dialogs.popup.offer, sizes, self.size)
        widgets.button(icon("unfolded"), offer, hint="Usual sizes", parent=line)
        self._quality = self.select("Quality", QUALITIES, settings.quality or "standard")
        self._samples = widgets.text_input(hint="automatic", width=-1, parent=self.row("Samples"))
        self._grain_row = self.row("Grain")
        self._denoise = dpg.add_checkbox(
            label="Denoise", default_value=True, parent=self._grain_row
        )
        self._camera = self.select("Camera", CAMERAS, CAMERAS[self.session.through_camera])
        self._clear = dpg.add_checkbox(label="Transparent", parent=self.row("Background"))
        self.finish(tasks.save_still, lambda: (".png",) if dpg.get_value(self._clear) else PICTURES)

    def update(self) -> None:
        super().update()
        dpg.configure_item(self._grain_row, show=self._quality.value == "photo")

    def options(self) -> dict[str, Any]:
        as_seen = self._camera.value == CAMERAS[0]
        samples = dpg.get_value(self._samples).strip() or None
        typed = RenderSettings(size=dpg.get_value(self.size), samples=samples)
        settings = self.session.scene.replace(render=typed).resolve().settings
        return {
            "size": settings.size,
            "quality": self._quality.value,
            "samples": settings.samples,
            "denoise": None if dpg.get_value(self._denoise) else False,
            "transparent": dpg.get_value(self._clear),
            "camera": Camera(**self.session.camera_fields()) if as_seen else None,
        }


class ExportMesh(_Export):
    """Exports a mesh, or a drawing of the model's outline or of a section."""

    def __init__(self, files: Files, suffix: str = ".stl") -> None:
        super().__init__(files, "Export a mesh or a drawing")
        self._format = self.select("Format", ALL_FORMATS, suffix)
        self._tolerance = self.focus = widgets.text_input(
            hint="automatic", width=-1, parent=self.row("Tolerance, mm")
        )
        self.text(
            "How far the result may be from the true surface. "
            "A smaller tolerance makes a larger file.",
            theme.DIM,
        )
        self._cut_row = self.row("Cut at Z, mm")
        self._cut = widgets.text_input(
            hint="no cut: the outline from above", width=-1, parent=self._cut_row
        )
        self.finish(tasks.save_mesh, self._suffixes)

    @property
    def _is_drawing(self) -> bool:
        return self._format.value in DRAWING_FORMATS

    def _suffixes(self) -> tuple[str, ...]:
        others = DRAWING_FORMATS if self._is_drawing else ALL_FORMATS
        return tuple(dict.fromkeys([self._format.value, *others]))

    def update(self) -> None:
        super().update()
        dpg.configure_item(self._cut_row, show=self._is_drawing)

    def options(self) -> dict[str, Any]:
        cut = _length(self._cut, _CUT) if self._is_drawing else None
        return {"tolerance": _length(self._tolerance, _TOLERANCE), "cut": cut}


def _length(field: theme.Item, spec: Number) -> float | None:
    if not (text := dpg.get_value(field).strip()):
        return None
    if not isinstance(length := spec.read(parse_number(text)), float):
        raise spec.wrong("a number", text)
    return length


def measure(files: Files) -> None:
    def show(result: tasks.TaskResult) -> None:
        found = result.value
        low, high = found.bounds
        digits = max(0, 4 - len(str(int(max(b - a for a, b in zip(low, high, strict=True))))))

        def place(point: Any, gap: str = ",  ") -> str:
            return gap.join(f"{round(float(x), digits + 1) + 0:g}" for x in point) + " mm"

        dialog = Dialog(files.dialogs, "Measurements")
        size = [b - a for a, b in zip(low, high, strict=True)]
        for label, text in (
            ("Size", place(size, " \N{MULTIPLICATION SIGN} ")),
            ("From", place(low)),
            ("To", place(high)),
            ("Volume", f"{_figure(found.volume)} mm³"),
            ("Area", f"{_figure(found.area)} mm²"),
            ("Centroid", place(found.centroid)),
            ("Bodies", str(found.bodies)),
            ("Tolerance", f"{found.tolerance:.3g} mm"),
        ):
            dpg.add_text(text, parent=dialog.row(label))
        for warning in result.warnings:
            dialog.text(warning, theme.ACCENT)
        dialog.offer([("Copy", lambda: dpg.set_clipboard_text(str(found))), ("Close", None)])

    ProgressDialog(
        files.dialogs,
        "Measuring",
        tasks.BackgroundTask(tasks.measure, files.session.document.resolved),
        show,
    )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 10_000 else f"{value:,.5g}"
