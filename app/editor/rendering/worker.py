"""The render process's loop: take the newest view, reply to queries, render a step, repeat."""

import traceback
import warnings
from multiprocessing.connection import Connection
from typing import Any

from app.editor.rendering.deltas import DeltaDecoder
from app.editor.rendering.messages import Frame, Invalidate, Query, Reply, ViewRequest
from app.editor.rendering.progressive import ProgressiveRenderer
from csg import ModelError, ModelWarning
from csg.render import pictures

PAUSE_SECONDS = 0.06  # the wait after a coarse frame, in case the view moves again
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
    renderer, decoder = ProgressiveRenderer(interrupt), DeltaDecoder()
    serial, view, pause = 0, None, 0.0
    while True:
        queries: list[Query] = []
        while pipe.poll(pause if renderer.busy or queries else None):
            pause = 0.0
            if (message := pipe.recv()) is None:
                return
            if isinstance(message, Query):
                queries.append(message)
                break  # A query is about the view sent before it, not a later one.
            if isinstance(message, Invalidate):
                decoder = DeltaDecoder()
                continue
            serial, delta, view = message
            renderer.show(serial, decoder.decode(delta), view)
        for query in queries:
            pipe.send(_reply(renderer, query))
        pause = 0.0
        if not renderer.busy or queries:
            continue
        assert isinstance(view, ViewRequest)
        try:
            frame = renderer.step()
        except _Superseded:
            renderer.restart()
            continue
        except Exception as error:
            renderer.give_up()
            frame = Frame(serial, view.orbit, "finished", fault=_as_fault(error))
        if frame:
            pipe.send(frame)
            pause = PAUSE_SECONDS * (frame.phase == "coarse")


def _send_warnings(pipe: Connection) -> None:
    """Send warnings about the model to the window. Other warnings still go to the terminal."""
    print_warning = warnings.showwarning

    def show(message: Warning | str, *where: Any, **more: Any) -> None:
        if isinstance(message, ModelWarning):
            pipe.send(message)
        else:
            print_warning(message, *where, **more)

    warnings.showwarning = show
    warnings.simplefilter("always", ModelWarning)


def _reply(renderer: ProgressiveRenderer, query: Query) -> Reply:
    try:
        return renderer.reply(query)
    except ModelError:
        return Reply(query.serial)  # The frame says what is wrong.


def _as_fault(error: Exception) -> ModelError:
    if isinstance(error, ModelError):
        return error
    traceback.print_exception(error)
    return ModelError(f"the renderer failed: {error!r}")
