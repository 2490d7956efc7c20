"""Writes the Python stubs and the R help of the settings, from their declaration in the installed Python package.

With --check it changes nothing, and fails if either file is out of date.
"""

import json
import sys
from pathlib import Path
from typing import Any

from benefair import _native
from benefair._calls import as_parameter

ROOT = Path(__file__).parent.parent
NOTICE = "Written by scripts/write_settings.py; do not edit."
Key = dict[str, Any]

PYTHON_TYPES = {
    "Column": "str",
    "Columns": "str | Iterable[str]",
    "Values": "Value | Iterable[Value]",
    "Pairs": "Mapping[str, Any]",
    "Share": "float | str",
    "Count": "int",
    "Amount": "float",
    "Switch": "bool",
    "Text": "Value",
}
LISTS_TOO = {
    "protected": "str | Iterable[str]",
    "places": "int | str | Iterable[int] | Mapping[Any, int]",
    "spend": "float | str | Mapping[Any, float]",
    "priority": "str | Mapping[str, float]",
    "also": "str | Iterable[str] | Mapping[str, float | None]",
    "propensity": "float | str | Iterable[float | str]",
}
OWN_PARAMETERS = ("benefit", "counterfactual_benefit")
R_FUNCTIONS = {
    "run": "benefair",
    "decompose": "decompose_gap",
    "allocate": "allocate",
    "apply": "predict",
    "evaluate": "evaluate",
    "open": "ledger_open",
    "decide": "ledger_decide",
    "record": "ledger_record",
}


def python_stubs(keys: list[Key]) -> str:
    lines = [
        f"# {NOTICE}",
        "",
        "from collections.abc import Iterable, Mapping",
        "from typing import Any, Literal, TypedDict",
        "",
    ]
    lines.append("Value = str | float | bool")
    for job in R_FUNCTIONS:
        lines += ["", "", f"class {job.title()}Settings(TypedDict, total=False):"]
        for key in keys:
            if job in key["jobs"] and key["name"] not in OWN_PARAMETERS:
                kind = (
                    LISTS_TOO.get(key["name"])
                    or PYTHON_TYPES.get(key["form"])
                    or f"Literal{json.dumps(key['choices'])}"
                )
                lines.append(f"    {as_parameter(key['name'])}: {kind} | None")
    return "\n".join([*lines, ""])


def r_help(keys: list[Key]) -> str:
    lines = [f"% {NOTICE}", r"\name{settings}", r"\alias{settings}", r"\title{The settings of a study}"]
    lines.append(
        r"\description{Each is a named argument of the functions listed after it. A list of values is a vector.}"
    )
    for section in dict.fromkeys(key["section"] for key in keys):
        lines.append(rf"\section{{{section}}}{{\describe{{")
        for key in (key for key in keys if key["section"] == section):
            choices = f" One of: {', '.join(key['choices'])}." if key["choices"] else ""
            functions = ", ".join(rf"\code{{{R_FUNCTIONS[job]}}}" for job in key["jobs"])
            text = f"{key['help']}.{choices} For {functions}.".replace("%", r"\%")
            lines.append(rf"\item{{\code{{{key['name']}}}}}{{{text}}}")
        lines.append("}}")
    return "\n".join([*lines, ""])


def main() -> None:
    keys = json.loads(_native.describe_keywords())
    files = {
        "bindings/python/python/benefair/_settings.py": python_stubs(keys),
        "bindings/r/man/settings.Rd": r_help(keys),
    }
    for name, text in files.items():
        if "--check" not in sys.argv:
            (ROOT / name).write_text(text)
        elif (ROOT / name).read_text() != text:
            sys.exit(f"{name} is out of date; run {sys.argv[0]}")


if __name__ == "__main__":
    main()
