"""`relic point`: the relic density of one model, or of spectrum files."""

import argparse
import json
import os
import re
import sys
import textwrap
from typing import TYPE_CHECKING, Any

from relic_core.cosmology.constants import DEFAULT_RTOL, MAX_RTOL, MIN_RTOL
from relic_core.model.errors import checked_number
from relic_core.model.examples import EXAMPLES, Example
from relic_core.model.names import pretty
from relic_core.model.parameters import PARAMETERS, Model
from relic_core.model.physics import PHYSICS

if TYPE_CHECKING:
    from relic_core.relic import RelicResult

HELP = "compute the relic density of one model, or of SLHA and saved JSON files"

_REQUIRED = ("mu", "m2", "tan_beta", "m_a", "m0")
_DEFAULTS = {"a_b": "0", "a_t": "0", "m1": "the GUT relation"}
_CHANNELS_SHOWN = 8


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def number(text: str) -> float:
    """Papers and web pages print a minus sign that is not a hyphen."""
    return float(text.replace("−", "-"))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # Before Python 3.14, argparse takes -1e3 for a flag.
    parser._negative_number_matcher = re.compile(r"-(\.?\d|inf$|nan$)", re.I)
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="SLHA spectra or saved models; - reads stdin"
    )
    parser.add_argument(
        "--example",
        type=int,
        choices=EXAMPLES,
        metavar="N",
        help="start from example N (1 to 6) of the paper's Table 3",
    )
    group = parser.add_argument_group("parameters, in place of a file or to change an example")
    for name, parameter in PARAMETERS.items():
        default = f" (default: {_DEFAULTS[name]})" if name in _DEFAULTS else ""
        metavar = parameter.unit or "X"
        group.add_argument(
            _flag(name), type=number, metavar=metavar, help=parameter.meaning + default
        )
    parser.add_argument(
        "--physics",
        type=str.lower,
        choices=PHYSICS,
        help="the 1997 conventions or today's (default: paper, but modern for an SLHA file, "
        "and its own for a file that relic-core wrote)",
    )
    parser.add_argument(
        "--rtol", type=number, default=DEFAULT_RTOL, help="relative accuracy (default: %(default)s)"
    )
    parser.add_argument("--json", action="store_true", help="print JSON: a list for several files")
    parser.add_argument("--write-slha", metavar="PATH", help="also write the result as SLHA1")


def run(args: argparse.Namespace) -> int:
    checked_number("rtol", args.rtol, MIN_RTOL, MAX_RTOL)  # once, and not against each file
    given = {name: value for name in PARAMETERS if (value := getattr(args, name)) is not None}
    if args.files and (given or args.example):
        flag = _flag(next(iter(given), "example"))
        raise ValueError(f"{flag} does not apply to a file, which brings its own parameters")
    if len(args.files) > 1:
        if args.write_slha:
            raise ValueError("--write-slha takes one model, not several files")
        return _run_many(args)

    example, about = None, {}
    if args.files:
        (path,) = args.files
        target = args.write_slha
        if target and all(map(os.path.exists, (path, target))) and os.path.samefile(path, target):
            raise ValueError("--write-slha would overwrite the input file; choose another path")
        try:
            result = _result_of_file(path, args)
        except (ValueError, ArithmeticError, OSError) as error:
            raise ValueError(f"{_printable(path)}: {_cause(error)}") from None
        title, about = _printable(path), {"file": path}
    else:
        model = _model(args, given)
        from relic_core.relic import relic_density

        result, title = relic_density(model, rtol=args.rtol), "Model"
        if args.example and model.replace(physics="paper") == EXAMPLES[args.example].model:
            example = EXAMPLES[args.example]
            title = f"Example {args.example} of Edsjö and Gondolo (1997): {example.title}"
            about = {"example": args.example, "printed": _printed(example)}

    from relic_core.saved import saved_dict
    from relic_core.slha import write_slha

    print(_json(saved_dict(result) | about) if args.json else _summary(title, result, example))
    if args.write_slha:
        write_slha(result, args.write_slha)
    return 0


def _model(args: argparse.Namespace, given: dict[str, Any]) -> Model:
    physics = args.physics or "paper"
    if args.example:
        return EXAMPLES[args.example].model.replace(**given, physics=physics)
    if absent := [_flag(name) for name in _REQUIRED if name not in given]:
        raise ValueError(
            f"give a file, --example N, or the parameters; missing: {' '.join(absent)}"
        )
    return Model(**given, physics=physics)


def _result_of_file(path: str, args: argparse.Namespace) -> "RelicResult":
    from relic_core.relic import relic_density
    from relic_core.saved import load_json
    from relic_core.slha import read_slha
    from relic_core.text import MAX_BYTES, read_text

    text = read_text(sys.stdin.buffer.read(MAX_BYTES + 1) if path == "-" else path)
    if not text.lstrip().startswith(("{", "[")):
        return relic_density(read_slha(text.encode(), physics=args.physics), rtol=args.rtol)
    model = load_json(text.encode())
    return relic_density(model.replace(physics=args.physics or model.physics), rtol=args.rtol)


def _run_many(args: argparse.Namespace) -> int:
    """One line or JSON object for each file. A bad file is reported and the rest go on."""
    from relic_core.saved import saved_dict

    width = max(len(_printable(path)) for path in ["file", *args.files])
    if not args.json:
        headings = ("m_χ/GeV", "Z_g", "Ωh²", "no coann.", "physics")
        print(f"{'file':{width}}" + "".join(f"{heading:>12}" for heading in headings))
    records, failures = [], 0
    for path in args.files:
        name = _printable(path)
        try:
            result = _result_of_file(path, args)
        except (ValueError, ArithmeticError, OSError) as error:
            failures += 1
            records.append({"file": path, "error": _cause(error)})
            print(f"relic point: {name}: {_cause(error)}", file=sys.stderr)
            continue
        if args.json:
            records.append(saved_dict(result) | {"file": path})
            continue
        spectrum = result.spectrum
        values = (spectrum.gaugino_fraction, result.omega_h2, result.omega_h2_no_coann)
        cells = f"{spectrum.m_chi:12.2f}" + "".join(f"{value:12.4g}" for value in values)
        print(
            f"{name:{width}}{cells}{spectrum.physics.name:>12}",
            *_warnings(result),
            sep="\n",
            flush=True,
        )
    if args.json:
        print(_json(records))
    if failures:
        print(f"relic point: {failures} of {len(args.files)} files failed", file=sys.stderr)
    return 2 if failures else 0


def _printed(example: Example) -> dict[str, float]:
    values = vars(example).items()
    return {name.removeprefix("printed_"): x for name, x in values if name.startswith("printed_")}


def _summary(title: str, result: "RelicResult", example: Example | None) -> str:
    spectrum, masses = result.spectrum, result.spectrum.masses
    lines = [f"{title} ({spectrum.physics.name} physics)"]
    if model := spectrum.model:
        values = vars(model) | {"m1": model.bino_mass}
        settings = (f"{p.symbol} = {values[name]:.7g}" for name, p in PARAMETERS.items())
        lines.append(f"  {', '.join(settings)} (GeV)")
    if result.warnings:
        lines += ["", *_warnings(result)]

    rows = (
        ("Ωh²", result.omega_h2, ".4g", "omega_h2"),
        ("Ωh² without coannihilations", result.omega_h2_no_coann, ".4g", "omega_h2_no_coann"),
        ("freeze-out at m_χ/T", result.x_freeze_out, ".1f", ""),
        ("m(χ₁⁰)/GeV", spectrum.m_chi, ".2f", "m_chi"),
        ("m(χ₂⁰)/GeV", masses["n2"], ".2f", "m_neutralino2"),
        ("m(χ₁±)/GeV", masses["c1"], ".2f", "m_chargino"),
        ("gaugino fraction Z_g", spectrum.gaugino_fraction, ".6g", "gaugino_fraction"),
    )
    printed = _printed(example) if example else {}
    lines += ["", f"{'ours':>42}{'printed':>12}"] if example else [""]
    for label, value, style, key in rows:
        beside = f"{printed[key]:12g}" if key in printed else ""
        lines.append(f"  {label:28}{value:12{style}}{beside}")
    if example:
        lines += [
            "",
            _paragraph(f"On the printed Ωh², against paper physics: {example.explanation}"),
        ]

    def listed(*names: str) -> str:
        return ", ".join(f"{pretty(name)} {masses[name]:.1f}" for name in names)

    composition = ", ".join(f"{share:.1%} {kind}" for kind, share in spectrum.composition.items())
    lines += [
        "",
        f"  composition       {composition}",
        f"  coannihilating    {pretty(' '.join(result.coannihilating))}",
        f"  heavier (GeV)     {listed('n3', 'n4', 'c2', spectrum.lightest_scalar_or_gluino[0])}",
        f"  Higgs (GeV)       {listed('h', 'H', 'A', 'H+')}",
        "",
        "  leading channels",
        *(
            f"  {channel.share:7.1%}  {pretty(channel.initial)} → {pretty(channel.final)}"
            for channel in result.channels[:_CHANNELS_SHOWN]
            if channel.share >= 5e-4
        ),
    ]
    return "\n".join(lines)


def _warnings(result: "RelicResult") -> list[str]:
    return [_paragraph(f"WARNING: {warning}") for warning in result.warnings]


def _paragraph(text: str) -> str:
    return textwrap.fill(text, 96, initial_indent="  ", subsequent_indent="  ")


def _json(content: object) -> str:
    return json.dumps(content, indent=2, allow_nan=False)


def _cause(error: Exception) -> str:
    return error.strerror if isinstance(error, OSError) and error.strerror else str(error)


def _printable(path: str) -> str:
    """A file's name must not steer the terminal."""
    return path if path.isprintable() else ascii(path)
