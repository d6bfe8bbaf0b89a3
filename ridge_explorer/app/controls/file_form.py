"""An upload with a small form: what the file became, or the question that it raises."""

import html
from collections.abc import Callable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from ridge_explorer import checks, wording
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.upload import Upload
from ridge_explorer.app.state import vocabulary
from ridge_explorer.app.state.jobs import JobQueue, once
from ridge_explorer.app.state.store import explained
from ridge_explorer.reading import notes
from ridge_explorer.reading.file import File
from ridge_explorer.reading.questions import Option, Question

T = TypeVar("T")

LARGEST_MESH = 60_000_000  # bytes; a binary STL of a million triangles has 50 MB
UNSET = "As the file says"


class Read(NamedTuple, Generic[T]):
    """What a file became, with its notes and an SVG picture."""

    value: T
    notes: Sequence[str]
    preview: str


class FileForm(Generic[T]):
    """Reads a file again whenever one of its options changes, and hands the result to `use`.

    Args:
        ui: makes the widgets.
        jobs: where the reading runs.
        label: of that job.
        options: the form's fields, which are made at the first upload.
        read: takes the file and the options that are set, by name. It runs in a thread.
        use: takes what was read.
        about: gives the setting that `use` changes. The form goes when something else changes it.
    """

    def __init__(
        self,
        ui: Controls,
        jobs: JobQueue,
        label: str,
        options: Sequence[Option],
        read: Callable[..., Read[T]],
        use: Callable[[T], None],
        about: Callable[[], object] = lambda: None,
    ) -> None:
        self._ui, self._jobs, self._label, self._options = ui, jobs, label, options
        self._read, self._use, self._about = read, use, about
        self.file: File | None = None
        self.given: dict[str, Any] = {}
        self._shown = self._refusal = ""
        self._answers: dict[str, tuple[str, Any]] = {}
        self._asks = self._unfolded = False
        self._made_for: object = None
        self._form = ui.box("stack")
        self.widget = ui.when(lambda: self.file and self._made_for == about(), self._form)

    def upload(self, label: str, tip: str, largest: int, companion: str = "") -> Widget:
        """The button that takes the file, or a `companion` that is passed as an option."""

        def take(data: bytes, name: str) -> None:
            if companion:
                return self.change(**{companion: File(data, name)})
            # The options were answers about the last file, but a companion may come first.
            waiting = self.file is None or bool(self._refusal)
            self.given = {k: x for k, x in self.given.items() if isinstance(x, File) and waiting}
            self.file = File(data, name)
            return self.change()

        return Upload(self._ui.state, label, tip, largest, take)

    def change(self, **values: Any) -> None:
        """Set options, or unset them with None. They are kept even if the file is then refused."""
        self.given = {k: x for k, x in (self.given | values).items() if x is not None}
        file, given = self.file, self.given
        if file:
            self._form.children = self._form.children or self._controls()
            self._jobs.renew(
                self._label, once(lambda: self._read(file, **given)), self._keep, self._refuse
            )

    def _keep(self, found: Read[T]) -> None:
        self._use(found.value)
        self._show(notes.as_html(found.notes, found.preview), "", None)

    def _refuse(self, error: Exception) -> None:
        asked = error if isinstance(error, Question) else None
        cause = asked.cause if asked and asked.answers else explained(error)
        self._show(asked.preview if asked else "", f"Not used. {cause}", asked)

    def _show(self, markup: str, refusal: str, asked: Question | None) -> None:
        self._shown, self._refusal, self._asks, self._made_for = (
            markup,
            refusal,
            bool(asked),
            self._about(),
        )
        with wording.using(vocabulary.Labels()):
            self._answers = {
                wording.choice(*x).strip("“”"): x for x in (asked.answers if asked else ())
            }
        self._ui.state.touch()

    def _controls(self) -> list[Widget]:
        ui = self._ui

        def is_open() -> bool:
            """A question with no answers to click needs the fields."""
            return self._unfolded or (self._asks and not self._answers)

        toggle = ui.button(
            lambda: "Hide the options" if is_open() else "Read it in another way",
            "Units, columns and the other options for this file",
            lambda: setattr(self, "_unfolded", not self._unfolded),
        )
        return [
            ui.when(lambda: self._refusal, ui.markup(lambda: html.escape(self._refusal), "notice")),
            ui.when(lambda: self._shown, ui.markup(lambda: self._shown, "preview")),
            ui.listing(
                "Read the file so", lambda: self._answers, lambda x: self.change(**{x[0]: x[1]})
            ),
            ui.box("row", toggle),
            ui.when(is_open, ui.box("stack", *map(self._field, self._options))),
        ]

    def _field(self, option: Option) -> Widget:
        def value() -> Any:
            return self.given.get(option.name)

        def write(new: Any) -> None:
            self.change(**{option.name: new})

        if option.kind is bool or isinstance(option.kind, tuple):
            named = vocabulary.OPTIONS.get(option.name, {})
            entries: dict[str, Any] = {"Yes": True, "No": False}
            if option.kind is not bool:
                entries = {named.get(x) or x: x for x in option.kind}
            return self._ui.choice(
                option.label, option.meaning, {UNSET: None} | entries, value, write
            )
        return self._ui.line(
            option.label,
            option.meaning + ", with commas between" * (option.values > 1),
            lambda: vocabulary.as_text(value()),
            lambda text: write(_parsed(option, text)),
            lambda: self.file,
        )


def _parsed(option: Option, text: str) -> Any:
    """None for an empty field."""
    words = [x.strip() for x in (text.split(",") if option.values > 1 else [text])]
    try:
        values = tuple(map(option.kind, words)) if text.strip() else (None,)
    except ValueError:
        checks.refuse(
            option.name, text, "numbers with commas between" if option.values > 1 else "a number"
        )
    return values if option.values > 1 and text.strip() else values[0]
