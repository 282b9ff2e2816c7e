"""Keeps one display in step with its state, without ever blocking the event loop.

A change asks for a frame. A frame computes, in a thread, the visible cards whose inputs changed,
and then shows them all together. Changes that come meanwhile merge into the next frame,
so the last slider position always wins.
"""

import asyncio
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Any

import panel as pn
from panel.io.state import set_curdoc

import relic_core as rc
from dashboard import workers
from dashboard.components.card import PlotCard, TextCard
from dashboard.components.form import Field, Form
from dashboard.components.layout import Layout
from dashboard.state import State

_log = logging.getLogger(__name__)


@dataclass
class _Output:
    card: PlotCard | TextCard
    inputs: Callable[[], tuple[Any, ...]]
    draw: Callable[..., Any]
    active: Callable[[], bool]
    drawn: tuple[Any, ...] | None = None


class Painter:
    def __init__(self, state: State) -> None:
        self.state = state
        self._closed = threading.Event()
        self._outputs: list[_Output] = []
        self._forms: list[Form] = []
        self._hooks: list[Callable[[], object]] = []
        self._root: Any = None
        self._waiting: list[Callable[[], object]] | None = None  # until the page has loaded
        self._busy = self._requested = False
        document = pn.state.curdoc
        self._document = document if document and document.session_context else None
        self._loop = _running_loop()  # None in a plain script, where everything happens at once
        self._browser_loop: asyncio.AbstractEventLoop | None = None

    @property
    def has_loop(self) -> bool:
        return self._loop is not None

    @property
    def abandoned(self) -> bool:
        """Whether the visitor has left, or the server is stopping."""
        stopping = self._document and self._loop and not self._loop.is_running()
        return self._closed.is_set() or bool(stopping)

    def follow(
        self,
        card: PlotCard | TextCard,
        inputs: Callable[[], tuple[Any, ...]],
        draw: Callable[..., Any],
        active: Callable[[], bool] = lambda: True,
    ) -> None:
        """Show `draw(*inputs())` in the card. `draw` runs in a thread; None leaves the card be."""
        self._outputs.append(_Output(card, inputs, draw, active))
        if isinstance(card, PlotCard):
            card.param.watch(self.request, "on_screen")

    def form(self, kind: str, fields: list[Field], **params: Any) -> Form:
        self._forms.append(Form(kind, fields, self.state.tell, **params))
        return self._forms[-1]

    def before_frame(self, hook: Callable[[], object]) -> None:
        """Run `hook` on the event loop at the start of every frame."""
        self._hooks.append(hook)

    def start(self, root: Layout) -> None:
        """Draw the first frame, at once unless a server's kernels are still loading."""
        self._root = root
        self.state.param.watch(self.request, list(self.state.param))
        if self._document is not None:
            closed = self._closed
            self._document.on_session_destroyed(lambda _: closed.set())
            self._waiting = []
            pn.state.onload(self._loaded)
            if not workers.warm_up().done():
                self.request()
                return
        elif self._loop is not None:  # in a notebook, Run All gets ahead of the browser
            self._waiting, root.reports = [], True
            root.param.watch(lambda _: self._loaded(), "drawn")
        due = self._due()
        self._show(due, _draw_all(due))

    def request(self, *_: object) -> None:
        """Ask for a frame, from any thread."""
        self._note_browser_loop()
        if self._root is not None and not self._requested:
            self._requested = True
            if not self._busy:
                self.post(self._frame)

    def offload(
        self, lane: workers.Lane, work: Callable[[], Any], done: Callable[[Any], object]
    ) -> None:
        """Run `work` in a thread, then `done` on the loop with its result or its exception."""

        def run() -> None:
            if not self.abandoned:
                self.post(partial(done, _outcome(work)))

        if self._loop is None:
            run()
        else:
            workers.lane(lane).submit(run).add_done_callback(Future.result)

    def post(self, action: Callable[[], object]) -> None:
        """Run `action` on the event loop, and send what it changes together."""
        if self._loop is None:
            action()
        elif self._browser_loop is not None and self._browser_loop.is_running():
            self._browser_loop.call_soon_threadsafe(self._on_loop, action)
        elif not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._on_loop, action)

    def post_after(self, seconds: float, action: Callable[[], object]) -> None:
        """As `post`, after a pause. Call it on the event loop."""
        if (loop := _running_loop()) is None:
            self.post(action)
        else:
            loop.call_later(seconds, self.post, action)

    def _note_browser_loop(self) -> None:
        # JupyterLab's messages arrive on a loop in another thread, where Panel discards whatever
        # changes are waiting to be sent. Making our changes on that same loop rules this out.
        if self._document is None and (loop := _running_loop()) not in (None, self._loop):
            self._browser_loop = loop

    def _on_loop(self, action: Callable[[], object]) -> None:
        def locked() -> None:
            # Bokeh's hold, not Panel's: on a busy server, Panel's own queue of messages can
            # leave the last one unsent.
            document: Any = self._document
            document.hold("combine")
            try:
                with set_curdoc(document):
                    action()
            finally:
                document.unhold()

        if self._waiting is not None:  # Panel drops what changes while the page is loading
            self._waiting.append(action)
        elif self._document is None:
            action()
            if self._root is not None:
                pn.io.push_notebook(self._root)
        elif not self.abandoned:
            self._document.add_next_tick_callback(locked)

    def _loaded(self) -> None:
        self._note_browser_loop()
        waiting, self._waiting = self._waiting or [], None
        for action in waiting:
            self.post(action)

    def _frame(self) -> None:
        if self._busy:
            return
        self._busy, self._requested = True, False
        due = self._due()
        self.offload("draw", partial(_draw_all, due), partial(self._show, due))

    def _due(self) -> list[tuple[_Output, tuple[Any, ...]]]:
        for hook in self._hooks:  # a hook may build a view, whose hooks then run too
            if isinstance(error := _outcome(hook), Exception):
                self.state.tell(sentence(error))
        seen = [o for o in self._outputs if o.active() and getattr(o.card, "on_screen", True)]
        return [(o, inputs) for o in seen if (inputs := o.inputs()) != o.drawn]

    def _show(self, due: list[tuple[_Output, tuple[Any, ...]]], contents: list[Any]) -> None:
        try:
            for (output, inputs), content in zip(due, contents, strict=True):
                output.drawn = inputs
                if isinstance(content, Exception):
                    output.card.problem = _why_stale(content, bool(output.card.filled))
                elif content is not None:
                    output.card.display(content)
            for form in self._forms:
                form.sync()
        finally:
            self._busy = False
            if self._requested:
                self.post(self._frame)


def _running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


def _draw_all(due: list[tuple[_Output, tuple[Any, ...]]]) -> list[Any]:
    return [_outcome(partial(output.draw, *inputs)) for output, inputs in due]


def _outcome(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except Exception as error:
        if not isinstance(error, ValueError):  # ours to fix: the trace goes to the server's log
            _log.exception("A computation for the dashboard failed")
        return error


def _why_stale(error: Exception, filled: bool) -> str:
    if isinstance(error, rc.UnphysicalModel):
        reason = f"This point is unphysical ({error.cause})."
    else:
        reason = sentence(error)
    return f"Stale plot. {reason}" if filled else reason


def sentence(error: object) -> str:
    text = str(error).rstrip(".") or type(error).__name__
    first = text.split()[0]
    return (text[0].upper() + text[1:] if first.isalpha() and first.isascii() else text) + "."
