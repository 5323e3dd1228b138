"""Opening, saving, following the file on disk, and recovering unsaved work."""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import csg
from app import imports
from app.editor.editing.document import OpenDocument, Saved, Stamp, blank, read, stamp_of
from app.editor.editing.importing import Imported
from app.editor.editing.paths import Refused
from app.editor.editing.recovery import Journal, RecoveryFile, find_recovery_files
from app.editor.editing.saving import Saver
from app.editor.editing.sources import SourceWatcher
from app.editor.rendering.importer import ImportJob
from app.editor.rendering.tasks import reason
from app.editor.session import Session
from app.editor.ui.dialogs.dialog import Dialogs
from app.editor.ui.dialogs.file_picker import FilePicker
from app.editor.ui.toolkit.widgets import Action

MODELS = (".yaml", ".yml", ".json")
MAX_NOTES = 5
REMINDER_SECONDS = 2  # how long another message may hide that a file is being read
POLL_SECONDS = 0.25  # the time between checks of the file, and between backups of unsaved work


class Files:
    def __init__(self, session: Session, dialogs: Dialogs, unsaved_folder: Path) -> None:
        self.session, self.dialogs = session, dialogs
        self.folder = Path.cwd()  # where pickers start
        self.journal = Journal(unsaved_folder)
        self.saver = Saver()
        self._unsaved_folder = unsaved_folder
        self._reader = ThreadPoolExecutor(1)
        self._reading: (
            tuple[Future[OpenDocument], Callable[[Future[OpenDocument]], None]] | None
        ) = None
        self._importing: tuple[ImportJob, Callable[[Imported], None]] | None = None
        self._polled = 0.0
        self._noticed: Stamp = None  # as of the last poll
        self._handled: Stamp = None  # the last change that was read
        self._recovered: RecoveryFile | None = None
        self._sources = SourceWatcher()
        self._fault: str | None = None
        self._source_fault: str | None = None
        self._faulty: csg.Scene | None = None  # the scene on show when `_source_fault` arose

    @property
    def error(self) -> str | None:
        """What is wrong with the text that is on disk now, or with a model that it uses."""
        return self._fault or self._source_fault

    @property
    def is_reading(self) -> bool:
        return self._reading is not None or self._importing is not None

    def start(self, path: Path | None) -> None:
        if path and not path.exists() and path.suffix.lower() not in imports.SUFFIXES:
            self._show(OpenDocument(blank(path.parent), path))
        elif path:
            self.load(path)
        if found := find_recovery_files(self._unsaved_folder):
            self._offer(next((each for each in found if each.path == str(path)), found[0]))

    def unless_unsaved(self, then: Action) -> None:
        """Run an action that discards the document, after offering to save unsaved changes."""
        document = self.session.document
        if self.saver.is_busy:
            self.saver.when_idle(lambda: self.unless_unsaved(then))
            return
        if not document.dirty:
            then()
            return
        self.dialogs.ask(
            "Save your changes?",
            f"{document.name} has changes that are not saved.",
            [("Discard", then), ("Cancel", None), ("Save", lambda: self.save(then))],
        )

    def new(self) -> None:
        self.unless_unsaved(lambda: self._show(OpenDocument(blank(self.folder))))

    def browse(self) -> None:
        FilePicker(self.dialogs, "Open", self.folder, MODELS + imports.SUFFIXES, self.open)

    def browse_imports(self, suffixes: Sequence[str] = imports.SUFFIXES) -> None:
        FilePicker(self.dialogs, "Import", self.folder, suffixes, self.import_)

    def import_(self, path: Path) -> None:
        """Add a mesh, a drawing or an OpenSCAD file to the model, as one step of undo."""

        def add(imported: Imported) -> None:
            session = self.session
            edit = imported.added_to(session.scene, session.document.time)
            session.commit(f"Import {path.name}", edit)
            self.folder, session.isolated = path.parent, ()
            session.frame(session.selection)
            self._tell_notes(f"Imported {path.name}, but:", imported.notes)

        if self._importing:
            raise Refused(f"{self._importing[0].path.name} is still being read. Esc stops that.")
        self._importing = ImportJob(path), add

    def stop_importing(self) -> None:
        if self._importing:
            (job, _), self._importing = self._importing, None
            job.stop()
            self.session.say(f"Stopped reading {job.path.name}")

    def open(self, path: Path, example: bool = False) -> None:
        self.unless_unsaved(lambda: self.load(path, example))

    def load(self, path: Path, example: bool = False) -> None:
        before = self.session.document.whole

        def show(document: OpenDocument) -> None:
            if example:
                document = OpenDocument(document.whole, name=path.stem)
            else:
                self.folder = path.parent
                self.session.preferences.remember(path)
            self._show(document)
            self.session.say(f"Opened {path.name}")
            self._tell_notes(f"Opened {path.name}, but:", document.notes)

        def offer(document: OpenDocument) -> None:
            if self.session.document.whole is before:
                show(document)
            else:  # The open model was edited while the file was being read.
                self.unless_unsaved(lambda: show(document))

        def finish(reading: Future[OpenDocument]) -> None:
            if error := reading.exception():
                self.dialogs.tell(f"Could not open {path.name}", reason(error))
            else:
                offer(reading.result())

        self.stop_importing()
        self.session.say(f"Opening {path.name}…")
        if path.suffix.lower() in imports.SUFFIXES:
            self._importing = ImportJob(path), lambda imported: offer(imported.document())
        else:
            self._reading = self._reader.submit(read, path), finish

    def save(self, then: Action | None = None) -> None:
        document = self.session.document
        if self.saver.is_busy:
            self.saver.when_idle(lambda: self.save(then))
        elif (path := document.path) is None or path.suffix.lower() == ".json":  # Saves are YAML.
            self.save_as(then)
        elif stamp_of(path) in (None, document.stamp):
            self._write(path, then)
        else:
            self.dialogs.ask(
                "Replace the newer file?",
                f"Another program has changed {path.name} since it was opened here.",
                [("Replace", lambda: self._write(path, then)), ("Cancel", None)],
            )

    def save_as(self, then: Action | None = None) -> None:
        name = f"{Path(self.session.document.name).stem}.yaml"
        FilePicker(
            self.dialogs, "Save as", self.folder, MODELS[:2], lambda p: self._write(p, then), name
        )

    def pick_file(self, title: str, suffixes: Sequence[str], then: Callable[[str], object]) -> None:
        """Ask for a file for the model to name. `then` gets its path from the model's folder."""

        def chosen(path: Path) -> None:
            try:
                name = os.path.relpath(path, self.session.scene.folder)
            except ValueError:  # on another drive
                name = str(path)
            then(name)

        FilePicker(self.dialogs, title, self.folder, suffixes, chosen)

    def update(self, dragging: bool) -> None:
        self.saver.update()
        if self._reading and self._reading[0].done() and not self.saver.is_busy:
            (reading, finish), self._reading = self._reading, None
            finish(reading)
        if not dragging:  # A drag starts each of its steps from the scene as it was.
            self._finish_importing()
        # Writing out a large model would make a drag stutter.
        if time.monotonic() - self._polled > POLL_SECONDS and not dragging:
            self._polled = time.monotonic()
            self._keep_unsaved()
            if not (self._reading or self.saver.is_busy or self.dialogs.stack):
                self._follow_sources()
                self._follow()

    def _finish_importing(self) -> None:
        if not self._importing:
            return
        job, then = self._importing
        if not job.future.done():
            if time.monotonic() - self.session.message_time > REMINDER_SECONDS:
                self.session.say(f"Reading {job.path.name}…     Esc: stop")
            return
        self._importing = None
        if error := job.future.exception():
            self.dialogs.tell(f"Could not read {job.path.name}", reason(error))
        else:
            then(job.future.result())

    def _tell_notes(self, title: str, notes: Sequence[str]) -> None:
        if notes:
            more = [f"And {len(notes) - MAX_NOTES:,} more."] * (len(notes) > MAX_NOTES)
            self.dialogs.tell(title, "\n\n".join([*notes[:MAX_NOTES], *more]))

    def _show(self, document: OpenDocument) -> None:
        self.stop_importing()
        self._fault = self._source_fault = self._handled = self._reading = None
        self._sources = SourceWatcher()
        self.session.open(document)

    def _write(self, path: Path, then: Action | None) -> None:
        def succeeded(saved: Saved) -> None:
            self.folder, self._fault = path.parent, None
            self.session.preferences.remember(path)
            self.session.say(f"Saved {path}")
            self.session.warn(saved.notes)
            if then:  # It discards the document, which may have been edited in the meantime.
                self.unless_unsaved(then)

        def failed(error: BaseException) -> None:
            self.session.say(f"Could not save {path.name}", error=True)
            self.dialogs.ask(
                f"Could not save {path.name}",
                f"{reason(error)}\n\nNothing on disk has changed, and your work is still open.",
                [("Cancel", None), ("Save elsewhere…", lambda: self.save_as(then))],
            )

        def start() -> None:
            self.session.say(f"Saving {path.name}…")
            self.saver.start(self.session.document, path, succeeded, failed)

        self.saver.when_idle(start)

    def _keep_unsaved(self) -> None:
        try:
            self.journal.keep(self.session.document)
            # Delete the recovered file only once there is a new backup.
            if self._recovered and self.journal.holds(self.session.document):
                self._recovered.discard()
                self._recovered = None
        except OSError as error:
            self._recovered = None
            self.session.say(f"Unsaved work cannot be backed up. {reason(error)}", error=True)

    def _follow_sources(self) -> None:
        document = self.session.document
        if changed := self._sources.changed(document):
            try:
                self.session.reread()
            except csg.ModelError as error:
                self._source_fault, self._faulty = reason(error), document.resolved
                return
            self.session.say(f"Reloaded {', '.join(path.name for path in changed[:MAX_NOTES])}")
        if changed or document.resolved is not self._faulty:  # An edit may mend it too.
            self._source_fault = self._faulty = None

    def _follow(self) -> None:
        document = self.session.document
        before, stamp = self._noticed, stamp_of(document.path)
        self._noticed = stamp
        # A file that is still changing is being written: wait for it to settle.
        if not document.path or stamp != before or stamp in (None, document.stamp, self._handled):
            return
        self._handled = stamp

        def finish(reading: Future[OpenDocument]) -> None:
            error = reading.exception()
            self._fault = reason(error) if error else None
            if error:
                return
            fresh = reading.result()
            if fresh.stamp != stamp_of(document.path):  # It has been written again since.
                return

            def reload() -> None:
                document.reload(fresh.whole, fresh.stamp)
                self.session.say(f"Reloaded {document.name}")
                self.session.warn(fresh.notes)

            if document.dirty:
                self.dialogs.ask(
                    f"{document.name} has changed on disk",
                    "You have unsaved edits too. If you reload, Undo brings them back.",
                    [("Reload", reload), ("Keep mine", None)],
                )
            else:
                reload()

        self._reading = self._reader.submit(read, document.path), finish

    def _offer(self, recovery: RecoveryFile) -> None:
        def recover() -> None:
            try:
                self._show(recovery.document())
            except csg.ModelError as error:
                self.dialogs.tell("Could not recover the work", f"{error}\n\nIt is kept for now.")
            else:
                self._recovered = recovery

        when = time.strftime("%d %B at %H:%M", time.localtime(recovery.when))
        self.dialogs.ask(
            "Recover unsaved work?",
            f"Hewn stopped while {recovery.name} had unsaved changes, from {when}.",
            [("Discard", recovery.discard), ("Later", None), ("Recover", recover)],
        )
