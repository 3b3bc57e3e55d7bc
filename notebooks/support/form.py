"""The form in which a reader uploads or pastes a soil, and downloads its fits."""

import base64
import html
from typing import Any

import ipywidgets as widgets
from IPython.core.getipython import get_ipython
from IPython.display import display

import pcsr
from support import own_soil, show

_AUTOMATIC = "from the data"
_WORDS = (
    "sample",
    "sample_column",
    "sheet",
    "suction_column",
    "water_column",
    "separator",
    "decimal",
    "encoding",
    "layout",
)
_NUMBERS = (
    "saturated_water_content",
    "specific_gravity",
    "mercury_tension",
    "mercury_angle",
    "water_tension",
    "water_angle",
)
_CHOICES: dict[str, list[Any]] = {
    "branch": ["drying", "wetting", "both"],
    "percent": [True, False],
    "mercury": [True, False],
}
_PROMPT = "Or paste two columns, such as\n\nSuction (kPa)\tWater content\n0.1\t0.48\n1\t0.44\n..."
_WAIT = "Fitting. The paper's search can take a minute, and longer the first time."
_LINK = (
    "color: var(--jp-content-link-color, #0b57d0); font-weight: bold; text-decoration: underline"
)


def offer(**search: Any) -> None:
    """Show the form or, where nobody can use it, say where it will be."""
    kernel = getattr(get_ipython(), "kernel", None)
    # Papermill and nbval, unlike a browser, tell the kernel that they cannot answer it.
    if kernel and kernel.get_parent()["content"].get("allow_stdin"):
        display(Form(**search).box)
    else:
        show.text("*The form appears here when you run this notebook in Jupyter.*")


class Form:
    """The fields, the button and the results.

    Any change of its input removes the results, so that they are always that input's.
    Another soil also puts the choices back, so that none made for one soil is used on the next.
    """

    def __init__(self, modes: int | None = None, **search: Any) -> None:
        self.search = search
        self.upload = widgets.FileUpload(description="Upload a file")
        self.chosen = widgets.HTML()
        self.pasted = widgets.Textarea(
            placeholder=_PROMPT, rows=7, layout={"width": "95%", "max_width": "40em"}
        )
        self.modes = _choice("Modes", sorted({1, 2, 3, 4, modes or 1}), modes or "")
        self.reading = {
            "unit": _choice(
                "Suction in", ["Pa", "hPa", "kPa", "MPa", "bar", "cm", "m", "pF", "psi"]
            ),
            "quantity": _choice("Water as", ["saturation", "volumetric", "gravimetric"]),
        }
        basic = [*self.reading.values(), self.modes]
        further = {name: widgets.Text() for name in (*_WORDS, *_NUMBERS)}
        further |= {name: _choice("", values) for name, values in _CHOICES.items()}
        for name, field in further.items():
            field.description = f"--{name.replace('_', '-')}"
            field.style.description_width = "13em"
            field.layout.width = "24em"
        self.reading |= further
        self.defaults = {field: field.value for field in (self.modes, *self.reading.values())}
        self.choices_are_taken = False
        """Whether the choices belong to a soil: one that was uploaded, or pasted and tried."""
        self.button = widgets.Button(description="Fit", button_style="primary")
        self.status = widgets.HTML()
        self.results = widgets.Output()
        self.box = widgets.VBox(
            [
                _row([self.upload, self.chosen]),
                self.pasted,
                _row(basic),
                widgets.Accordion(
                    [_row([*further.values()])], titles=["If a message asks for more"]
                ),
                self.button,
                self.status,
                self.results,
            ]
        )
        self.upload.observe(self.uploaded, "value")
        self.pasted.observe(self.typed, "value")
        for field in self.defaults:
            field.observe(self.clear, "value")
        self.button.on_click(self.fit)

    def uploaded(self, _: object) -> None:
        """A file replaces any pasted text."""
        self.chosen.value = "".join(html.escape(file.name) for file in self.upload.value)
        if self.upload.value:
            self.pasted.value = ""
            self.another_soil()
            self.choices_are_taken = True
        self.clear()

    def typed(self, _: object) -> None:
        """Pasted text replaces any file."""
        if self.pasted.value:
            self.upload.value = ()
            self.another_soil()
        self.clear()

    def another_soil(self) -> None:
        """Put back any choices that were made for the soil before."""
        if self.choices_are_taken:
            for field, default in self.defaults.items():
                field.value = default
        self.choices_are_taken = False

    def clear(self, _: object = None) -> None:
        """Remove the results, their download and any message."""
        self.status.value = ""
        self.results.clear_output()

    def fit(self, _: object) -> None:
        """Show both fits and their download, or the reason why there are none."""
        self.clear()
        self.choices_are_taken = bool(self.upload.value or self.pasted.value)
        self.button.disabled = True
        self.status.value = _WAIT
        try:
            fits = own_soil.fitted(self.sample(), modes=self.modes.value or None, **self.search)
            link = _download(*fits.zipped())
            with self.results:
                own_soil.compare(fits)
                for name, fit in fits.named.items():
                    show.text(f"---\n**{name}**")
                    display(fit)
            self.status.value = link
        except (pcsr.InputError, pcsr.SearchError) as error:
            self.status.value = _alert(str(error))
        except KeyboardInterrupt:
            self.status.value = _alert("the search was interrupted")
        except Exception as error:  # Jupyter would hide it in its log, and the form would wait on.
            self.status.value = _alert(f"unexpected {type(error).__name__}: {error}")
        finally:
            self.button.disabled = False

    def sample(self) -> pcsr.Sample:
        """The sample in the upload or the pasted text, read as the form's choices say."""
        filled = {name: field.value for name, field in self.reading.items() if field.value != ""}
        options = {name: _option(name, value) for name, value in filled.items()}
        if self.upload.value:
            (file,) = self.upload.value
            return own_soil.read(file.name, bytes(file.content), **options)
        if not self.pasted.value.strip():
            raise pcsr.InputError("upload a file or paste two columns first")
        return own_soil.read("pasted.txt", self.pasted.value.encode(), **options)


def _option(name: str, value: Any) -> Any:
    """A field's value, as ``pcsr.read`` takes it."""
    try:
        return float(value) if name in _NUMBERS else value
    except ValueError as error:
        raise pcsr.InputError(f"cannot read --{name.replace('_', '-')}: {error}") from None


def _choice(label: str, values: list[Any], value: object = "") -> widgets.Dropdown:
    options = [(_AUTOMATIC, ""), *((str(one), one) for one in values)]
    return widgets.Dropdown(
        description=label, options=options, value=value, layout={"width": "19em"}
    )


def _row(children: list[widgets.Widget]) -> widgets.Box:
    return widgets.Box(children, layout={"flex_flow": "row wrap"})


def _alert(message: str) -> str:
    return (
        '<p role="alert" style="border-left: 4px solid #d33c33; padding: .5em .8em; '
        f'line-height: 1.5; overflow-wrap: anywhere"><b>Not fitted:</b> {html.escape(message)}</p>'
    )


def _download(name: str, content: bytes) -> str:
    address = f"data:application/zip;base64,{base64.b64encode(content).decode()}"
    name = html.escape(name)
    return f'<a download="{name}" href="{address}" style="{_LINK}">Download {name}</a>'
