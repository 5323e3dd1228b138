"""The render process's loop: take the newest view, answer questions, paint a little, repeat."""

import traceback
import warnings
from multiprocessing.connection import Connection
from typing import Any

from app.editor.rendering.messages import Answer, Forget, Frame, Question, View
from app.editor.rendering.painter import Painter
from app.editor.rendering.wire import Unpacker
from csg import ModelError, ModelWarning
from csg.render import pictures

PAUSE_SECONDS = 0.06  # after a coarse frame, in case the view moves again
READY = "ready"


class _Superseded(Exception):
    """A message has come while a long step was under way."""


def serve(pipe: Connection) -> None:
    def interrupt(done: int, total: int) -> None:
        if pipe.poll():
            raise _Superseded

    _send_warnings(pipe)
    pictures.warm_up()
    pipe.send(READY)
    painter, unpacker = Painter(interrupt), Unpacker()
    serial, view, pause = 0, None, 0.0
    while True:
        questions: list[Question] = []
        while pipe.poll(pause if painter.busy or questions else None):
            pause = 0.0
            if (message := pipe.recv()) is None:
                return
            if isinstance(message, Question):
                questions.append(message)
                break  # It is about the view before it, not one that may follow.
            if isinstance(message, Forget):
                unpacker = Unpacker()
                continue
            serial, parcel, view = message
            painter.show(serial, unpacker.unpack(parcel), view)
        for question in questions:
            pipe.send(_answer(painter, question))
        pause = 0.0
        if not painter.busy or questions:
            continue
        assert isinstance(view, View)
        try:
            frame = painter.step()
        except _Superseded:
            painter.restart()
            continue
        except Exception as error:
            painter.give_up()
            frame = Frame(serial, view.orbit, "finished", fault=_as_fault(error))
        if frame:
            pipe.send(frame)
            pause = PAUSE_SECONDS * (frame.stage == "coarse")


def _send_warnings(pipe: Connection) -> None:
    """Those about the model go to the window, and the rest to the terminal as ever."""
    print_warning = warnings.showwarning

    def show(message: Warning | str, *where: Any, **more: Any) -> None:
        if isinstance(message, ModelWarning):
            pipe.send(message)
        else:
            print_warning(message, *where, **more)

    warnings.showwarning = show
    warnings.simplefilter("always", ModelWarning)


def _answer(painter: Painter, question: Question) -> Answer:
    try:
        return painter.answer(question)
    except ModelError:
        return Answer(question.serial)  # The frame says what is wrong.


def _as_fault(error: Exception) -> ModelError:
    if isinstance(error, ModelError):
        return error
    traceback.print_exception(error)
    return ModelError(f"the renderer failed: {error!r}")
