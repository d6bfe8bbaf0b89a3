"""What a column's heading says. Every word of it must be understood, or it is left as a label."""

import re
from typing import NamedTuple

from ridge_explorer.reading import units
from ridge_explorer.reading.units import Unit

_ALONG = r"(?: ?(?:1|par(?:allel)?|\|\||∥))?"
# The ways to give each quantity. Where a heading names several, the first counts.
FORMS = {
    "stretch": {
        "contraction": r"(?:contraction|shrinkage)(?: ratio)?",
        "strain": r"(?:δ|∆|delta ?|d)l ?/ ?l(?: ?[0o])?|\(?l ?- ?l ?0\)? ?/ ?l ?0|strain|ε"
        r"|(?:length|dimension) change|change in length|displacement|(?:δ|∆|delta ?|d)l",
        "elongation": r"(?:elongation|extension|expansion)(?! ratio)",
        "ratio": rf"(?:lambda|λ|stretch(?:es)?(?: ratio)?){_ALONG}|l ?/ ?l ?[0o]"
        r"|(?:normali[sz]ed|relative) length|(?:extension|elongation|length) ratio",
        "inverse": r"l ?[0o] ?/ ?l",
        "length": r"length|l",
    },
    "modulus": {
        "loss": r"loss|[eg](?:''|\")",
        "shear": r"shear|g'?",
        "storage": r"storage|e'",
        "young": rf"young'?s?(?: ?modul(?:us|i))?|(?:e[- ]?)?modul(?:us|i)?|e{_ALONG}",
    },
}
LOGARITHMS = {"log10": 10.0, "log": 10.0, "lg": 10.0, "ln": 2.718281828459045}
FILLERS = {
    *("avg", "ave", "average", "averaged", "mean", "measured", "data", "value", "corresponding"),
    *("of", "the", "to", "in", "vs", "sample", "specimen", "film", "material", "actuation"),
    *("thermal", "spontaneous", "axial", "along", "director", "parallel", "longitudinal"),
    *("elastic", "elasticity", "tensile", "engineering", "nominal", "percent", "relative"),
}
_DEVIATION = r"±|\+/?-|\b(?:err\w*|std\w*|st ?dev|s\.?d|sem?|rsd|ci\d*|cv|dev\w*|sigma|unc\w*)\b"
_GROUPS = r"sample|specimen|material|ink|name|run|cycle|series|ramp|direction|segment|branch"
_LIGHT = r"\b(?:light|intensity|irradiance|dose|fluence)\b"
_NO_TEMPERATURE = r"\b(?:rate|transition|t ?g|t ?ni|diff\w*|delta|[δ∆d] ?t)\b|/ ?(?:min|s)\b"


class Heading(NamedTuple):
    """A column's heading, parsed."""

    text: str  # as it was written
    # "stimulus", "stretch", "modulus", "deviation", "group" (it names each row's sample), or "".
    quantity: str = ""
    form: str = ""  # one of the quantity's `FORMS`; for a stimulus, "temperature" or "light"
    unit: Unit | None = None
    label: str = ""  # the words that are left over, such as a sample's name
    base: float = 0.0  # of the logarithm that the column gives, or 0

    @property
    def is_plain(self) -> bool:
        """True if nothing is left over but a code such as LCE1, which can only be a name."""
        mixed_case = self.text != self.text.upper()
        code = r"[A-Za-z]{2,}-?\d+" + r"|(?!MAX|MIN|RMS)[A-Z]{3,}" * mixed_case
        return all(re.fullmatch(code, word) for word in self.label.split())


def understood(text: str) -> Heading:
    """A heading's meaning.

    >>> understood("Avg Youngs Modulus of HTNI [Mpa]")[1:3], understood("Bulk modulus").label
    (('modulus', 'young'), 'Bulk')
    """
    name, unit = units.split(" ".join(text.split())[:300])
    name = re.sub(r"(?i)(?<=\w)(?=(?:avg|mean|stdev|stddev|std|modulus)\b)", " ", name)
    name = re.sub(r"[_${}\\]+", " ", name).strip()
    lower, kind = name.lower(), unit.kind if unit else ""
    if re.search(_DEVIATION, lower):
        return Heading(text, "deviation")
    for quantity, forms in FORMS.items():
        if heading := _measured(text, name, unit, quantity, forms):
            return heading
    if re.fullmatch(rf"(?:{_GROUPS})(?: ?(?:id|name|no|nr|number))?\W*", lower):
        return Heading(text, "group")
    # A small t with no unit is as likely to be time.
    named = re.search(r"\btemp|^t\b", lower) and kind in ("", "temperature") and text.strip() != "t"
    by_unit = kind == "temperature" and re.search(r"[°(\[]|deg", text.lower())
    if (named or by_unit) and not re.search(_NO_TEMPERATURE, text.lower()):
        return Heading(text, "stimulus", "temperature", unit)
    if kind in ("irradiance", "dose") or (re.search(_LIGHT, lower) and kind in ("", "ratio")):
        return Heading(text, "stimulus", "light", unit)
    return Heading(text, unit=unit, label=words_of(name))


def _measured(
    text: str, name: str, unit: Unit | None, quantity: str, forms: dict[str, str]
) -> Heading | None:
    rest, found = name, []
    for form, pattern in forms.items():
        rest, count = re.subn(rf"(?i)(?<![\w/'])(?:{pattern})(?![\w/'\"])", " ", rest)
        found += [form] * bool(count)
    if not found:
        return None
    kind = unit.kind if unit else ""
    if quantity == "stretch":
        fits = kind == "length" or (not kind and name.lower() != "l")
        fits = fits if found[0] == "length" else kind in ("", "ratio")
        fits |= kind == "length" and found[0] in ("contraction", "strain", "elongation")
    else:
        fits = kind == "pressure" or (not kind and bool(re.search(r"(?i)modul|young|^e\b", name)))
    if not fits:
        return None
    words = words_of(rest).split()
    logarithm = next((x for x in words if x.lower() in LOGARITHMS and quantity == "modulus"), "")
    label = " ".join(x for x in words if x != logarithm)
    return Heading(text, quantity, found[0], unit, label, LOGARITHMS.get(logarithm.lower(), 0))


def words_of(text: str) -> str:
    """The words of a text that could name something, or change what it means."""
    words = re.findall(r"[^\s_,;:()\[\]]+", text)
    return " ".join(x for x in words if x.lower().strip(".") not in FILLERS and x not in "-/=")
