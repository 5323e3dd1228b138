"""Opening, saving, following the file on disk, and recovering unsaved work."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import csg
from app.editor.editing.document import IMPORTS, Document, Stamp, blank, read, stamp_of
from app.editor.editing.recovery import Journal, Leftover, leftovers
from app.editor.editing.sources import Sources
from app.editor.rendering.jobs import reason
from app.editor.session import Session
from app.editor.ui.dialogs import Dialogs
from app.editor.ui.picker import Picker
from app.editor.ui.widgets import Action

MODELS = (".yaml", ".yml", ".json")
MOST_NOTES = 5
LOOK_SECONDS = 0.25  # between looks at the file, and between writes of unsaved work


class Files:
    def __init__(self, session: Session, dialogs: Dialogs, unsaved_folder: Path) -> None:
        self.session, self.dialogs = session, dialogs
        self.folder = Path.cwd()  # where pickers start
        self.journal = Journal(unsaved_folder)
        self._unsaved_folder = unsaved_folder
        self._reader = ThreadPoolExecutor(1)
        self._reading: tuple[Future[Document], Callable[[Future[Document]], None]] | None = None
        self._looked = 0.0
        self._noticed: Stamp = None  # at the last look
        self._handled: Stamp = None  # the last change that was read
        self._recovered: Leftover | None = None
        self._sources = Sources()
        self._fault: str | None = None
        self._source_fault: str | None = None
        self._faulty: csg.Scene | None = None  # what was on show when that came up

    @property
    def broken(self) -> str | None:
        """What is wrong with the text that is on disk now, or with a model that it uses."""
        return self._fault or self._source_fault

    @property
    def is_reading(self) -> bool:
        return self._reading is not None

    def start(self, path: Path | None) -> None:
        if path and not path.exists() and path.suffix.lower() not in IMPORTS:
            self._show(Document(blank(path.parent), path))
        elif path:
            self.load(path)
        if found := leftovers(self._unsaved_folder):
            self._offer(next((each for each in found if each.path == str(path)), found[0]))

    def unless_unsaved(self, then: Action) -> None:
        """Do something that discards the document, once the user has had a say."""
        document = self.session.document
        if not document.dirty:
            then()
            return
        self.dialogs.ask(
            "Save your changes?",
            f"{document.name} has changes that are not saved.",
            [("Discard", then), ("Cancel", None), ("Save", lambda: self.save(then))],
        )

    def new(self) -> None:
        self.unless_unsaved(lambda: self._show(Document(blank(self.folder))))

    def browse(self) -> None:
        Picker(self.dialogs, "Open a model", self.folder, MODELS + IMPORTS, self.open)

    def open(self, path: Path, example: bool = False) -> None:
        self.unless_unsaved(lambda: self.load(path, example))

    def load(self, path: Path, example: bool = False) -> None:
        before = self.session.document.whole

        def show(document: Document) -> None:
            if example:
                document = Document(document.whole, name=path.stem)
            else:
                self.folder = path.parent
                self.session.preferences.remember(path)
            self._show(document)
            self.session.say(f"Opened {path.name}")
            if notes := document.notes:
                more = [f"And {len(notes) - MOST_NOTES:,} more."] * (len(notes) > MOST_NOTES)
                text = "\n\n".join([*notes[:MOST_NOTES], *more])
                self.dialogs.tell(f"Opened {path.name}, but:", text)

        def finish(reading: Future[Document]) -> None:
            if error := reading.exception():
                self.dialogs.tell(f"Could not open {path.name}", reason(error))
            elif self.session.document.whole is before:
                show(reading.result())
            else:  # It was edited while the file was being read.
                self.unless_unsaved(lambda: show(reading.result()))

        self.session.say(f"Opening {path.name}…")
        self._reading = self._reader.submit(read, path), finish

    def save(self, then: Action | None = None) -> None:
        document = self.session.document
        if (path := document.path) is None or path.suffix.lower() == ".json":  # It writes YAML.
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
        Picker(
            self.dialogs, "Save as", self.folder, MODELS[:2], lambda p: self._write(p, then), name
        )

    def update(self, dragging: bool) -> None:
        if self._reading and self._reading[0].done():
            (reading, finish), self._reading = self._reading, None
            finish(reading)
        # Writing out a large model would make a drag stutter.
        if time.monotonic() - self._looked > LOOK_SECONDS and not dragging:
            self._looked = time.monotonic()
            self._keep_unsaved()
            if not self._reading and not self.dialogs.stack:
                self._follow_sources()
                self._follow()

    def _show(self, document: Document) -> None:
        self._fault = self._source_fault = self._handled = self._reading = None
        self._sources = Sources()
        self.session.open(document)

    def _write(self, path: Path, then: Action | None) -> None:
        try:
            self.session.document.save(path)
        except OSError as error:
            self.dialogs.ask(
                f"Could not save {path.name}",
                f"{reason(error)}\n\nNothing on disk has changed, and your work is still open.",
                [("Cancel", None), ("Save elsewhere…", lambda: self.save_as(then))],
            )
            return
        self.folder, self._fault = path.parent, None
        self.session.preferences.remember(path)
        self.session.say(f"Saved {path}")
        if then:
            then()

    def _keep_unsaved(self) -> None:
        try:
            self.journal.keep(self.session.document)
            if self._recovered:  # Its file goes only once this editor has a copy of its own.
                self.journal.flush()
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
            self.session.say(f"Reloaded {', '.join(path.name for path in changed[:MOST_NOTES])}")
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

        def finish(reading: Future[Document]) -> None:
            error = reading.exception()
            self._fault = reason(error) if error else None
            if error:
                return
            fresh = reading.result()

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

    def _offer(self, leftover: Leftover) -> None:
        def recover() -> None:
            try:
                self._show(leftover.document())
            except csg.ModelError as error:
                self.dialogs.tell("Could not recover the work", f"{error}\n\nIt is kept for now.")
            else:
                self._recovered = leftover

        when = time.strftime("%d %B at %H:%M", time.localtime(leftover.when))
        self.dialogs.ask(
            "Recover unsaved work?",
            f"Hewn stopped while {leftover.name} had unsaved changes, from {when}.",
            [("Discard", leftover.discard), ("Later", None), ("Recover", recover)],
        )
