"""crksph figure: a map, a profile or a movie, from the command line."""

import argparse
import math
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from .bodies import find_bodies, plot_fallback
from .errors import BadInput, Error
from .gas import Gas, load_snapshot, values_of
from .movies import MOVIE_ENDINGS, frames_in, make_movie, replacing, snapshots_in
from .plotting import NO_GAS_THERE, is_blank, plot_profile, plot_slice
from .problem import Problem
from .profiles import Coordinate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FIGURE_ENDINGS = (".pdf", ".svg", ".png", ".eps")
MAP_OPTIONS = ("axis", "at", "project", "box", "size", "cmap")
PROFILE_OPTIONS = ("bins", "log_bins", "centre", "wrap", "exact")
SHARED_OPTIONS = ("field", "weight", "log", "unit", "length_unit", "time_unit")

EXAMPLES = """examples:
  crksph figure blast slice.pdf --field P --log --cmap viridis --length-unit pc
  crksph figure blast heat.svg --field u --project --weight mass
  crksph figure blast profile.pdf --profile r --bins 40 --exact
  crksph figure disruption fallback.pdf --fallback
  crksph figure blast movie.mp4 --at 0"""


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"'{text}' is not a finite number")
    return value


def _numbers(*counts: int) -> Callable[[str], list[float]]:
    def numbers(text: str) -> list[float]:
        values = [_number(word) for word in text.split(",")]
        if len(values) not in counts:
            raise argparse.ArgumentTypeError(f"it needs {' or '.join(map(str, counts))} numbers, with commas")
        return values

    return numbers


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"it needs a whole number above 0, not '{text}'")
    return int(text)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="crksph figure",
        usage="crksph figure SNAPSHOT|DIR OUTPUT [options]",
        description="Draws a map or a profile with matplotlib. Of a run's directory it draws the last\n"
        "snapshot, or for a movie all of them. Numbers are in the units that the figure shows.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("source", type=Path, metavar="SNAPSHOT|DIR", help="a snapshot, or a run's directory")
    add("output", type=Path, metavar="OUTPUT", help=f"ends in {', '.join(FIGURE_ENDINGS + MOVIE_ENDINGS)}")
    add("--field", metavar="NAME", help="as for crksph plot (default: density)")
    add("--log", action="store_true", default=None, help="put the field on a logarithmic scale")
    add("--range", type=_numbers(2), metavar="LOW,HIGH", help="the ends of that scale")
    add("--weight", metavar="NAME", help="of the mean in a projection or a bin: mass, volume, or a field")
    add("--unit", help="of the field, such as g/cm**3 (default: the problem's)")
    add("--length-unit", metavar="UNIT", help="of the axes, such as pc")
    add("--time-unit", metavar="UNIT", help="of the time in the title, such as Myr")
    add("--title", help="in place of the time; text between $ signs is set as mathematics")
    add("--inches", type=_numbers(2), default=[5, 4], metavar="WIDTH,HEIGHT", help="(default: 5,4)")
    add("--dpi", type=_positive, default=200, metavar="N", help="pixels to an inch (default: 200)")
    add("--fps", type=_positive, default=10, metavar="N", help="a movie's frames a second (default: 10)")
    add = parser.add_argument_group("maps, which are the default in 2D and 3D").add_argument
    add("--axis", choices="xyz", help="the line of sight in 3D (default: z)")
    add("--at", type=_number, metavar="POSITION", help="where the slice cuts that axis (default: the middle)")
    add("--project", action="store_true", default=None, help="integrate along it, or average with --weight")
    add(
        "--box",
        type=_numbers(4),
        metavar="LEFT,RIGHT,BOTTOM,TOP",
        help="the part to draw (default: the domain)",
    )
    add("--size", type=_positive, metavar="N", help="samples along the longer side (default: 400)")
    add("--cmap", metavar="NAME", help="a colour map of matplotlib (default: inferno)")
    add = parser.add_argument_group("profiles, which are the default in 1D").add_argument
    add("--profile", choices=get_args(Coordinate), help="what to draw against; R is the cylindrical radius")
    add("--bins", type=_positive, metavar="N", help="draw the means in N bins, instead of every particle")
    add("--log-bins", action="store_true", default=None, help="space the bins and the axis logarithmically")
    add("--centre", type=_numbers(1, 2, 3), metavar="X,Y,Z", help="of a radius (default: the blast, or 0)")
    add("--wrap", action="store_true", default=None, help="measure it the short way round a periodic box")
    add("--exact", action="store_true", default=None, help="add the solution in the run's problem.yml")
    add = parser.add_argument_group("debris about a point mass").add_argument
    add("--fallback", action="store_true", help="draw dM/dE and the fallback rate")
    return parser


def _with_negatives_attached(words: list[str]) -> list[str]:
    """argparse would take the value in `--box -1,1,-1,1` for an option."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _options_for(arguments: argparse.Namespace, is_profile: bool) -> dict[str, Any]:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    for name in given.keys() & (MAP_OPTIONS if is_profile else PROFILE_OPTIONS):
        kind = "a map, not a profile" if is_profile else "a profile; add --profile r"
        raise BadInput(f"--{name.replace('_', '-')} is for {kind}")
    if arguments.project and arguments.at is not None:
        raise BadInput("a projection goes through all of the gas, so it cannot be --at one place")
    if arguments.range is not None:
        low, high = arguments.range
        if not low < high or (arguments.log and low <= 0):
            raise BadInput("the range must rise, and on a logarithmic scale start above 0")
    options = {name: given[name] for name in given.keys() & (MAP_OPTIONS + PROFILE_OPTIONS + SHARED_OPTIONS)}
    if is_profile:
        run = arguments.source if arguments.source.is_dir() else arguments.source.parent
        exact = Problem.from_run(run) if arguments.exact else None
        return options | {"against": arguments.profile or "x", "exact": exact}
    scale = dict(zip(("vmin", "vmax"), arguments.range or (), strict=False))
    return {"box": "domain"} | options | scale


def _save(figure: "Figure", arguments: argparse.Namespace) -> None:
    import matplotlib

    # Journals refuse the Type 3 fonts that matplotlib embeds by default.
    fonts: dict[Any, int] = {"pdf.fonttype": 42, "ps.fonttype": 42}
    with replacing(arguments.output) as partial, matplotlib.rc_context(fonts):
        figure.savefig(partial, dpi=arguments.dpi, bbox_inches="tight")


def _draw_fallback(arguments: argparse.Namespace) -> None:
    from matplotlib.figure import Figure

    for name in (*MAP_OPTIONS, *PROFILE_OPTIONS, *SHARED_OPTIONS, "profile", "range"):
        if getattr(arguments, name) is not None:
            raise BadInput(f"--{name.replace('_', '-')} is not for a figure of the fallback")
    if arguments.output.suffix.lower() not in FIGURE_ENDINGS:
        raise BadInput(f"{arguments.output}: the name must end in one of {', '.join(FIGURE_ENDINGS)}")
    figure = Figure(figsize=(2 * arguments.inches[0], arguments.inches[1]), layout="constrained")
    plot_fallback(find_bodies(arguments.source), figure.subplots(1, 2))
    figure.suptitle(arguments.title or "")
    _save(figure, arguments)


def _draw(arguments: argparse.Namespace) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    source, output = arguments.source, arguments.output
    is_movie = output.suffix.lower() in MOVIE_ENDINGS
    if not is_movie and output.suffix.lower() not in FIGURE_ENDINGS:
        raise BadInput(f"{output}: the name must end in one of {', '.join(FIGURE_ENDINGS + MOVIE_ENDINGS)}")
    if arguments.cmap is not None and arguments.cmap not in matplotlib.colormaps:
        raise BadInput(f"matplotlib has no colour map '{arguments.cmap}'; try viridis, cividis or RdBu_r")
    if not all(0 < side < 100 for side in arguments.inches):
        raise BadInput("the width and the height must lie between 0 and 100 inches")
    snapshots = frames_in(source) if is_movie else snapshots_in(source) if source.is_dir() else [source]
    last = load_snapshot(snapshots[-1])
    is_profile = arguments.profile is not None or last.dimensions == 1
    options = _options_for(arguments, is_profile)
    if arguments.at is not None and last.dimensions < 3:
        raise BadInput(f"{source} is in {last.dimensions}D, so it has no slices to choose from")
    field = options.get("field", "density")
    if arguments.log and not is_profile and not np.any(values_of(last, field) > 0):
        raise BadInput(f"{source} has no positive {field} to draw on a logarithmic scale")

    def draw(gas: Gas, axes: "Axes", **chosen: Any) -> None:
        if is_profile:
            plot_profile(gas, axes=axes, **chosen).set_ylim(arguments.range)
        else:
            plot_slice(gas, axes=axes, **chosen)
        if arguments.title is not None:
            axes.set_title(arguments.title)

    inches = tuple(arguments.inches)
    if is_movie:
        make_movie(source, output, draw, fps=arguments.fps, dpi=arguments.dpi, figsize=inches, **options)
        return
    figure = Figure(figsize=inches, layout="compressed")
    axes = figure.subplots()
    draw(last, axes, **options)
    if is_blank(axes):
        raise BadInput(f"{source}: {NO_GAS_THERE}")
    _save(figure, arguments)


def main(words: list[str]) -> int:
    """Returns the exit status."""
    arguments = make_parser().parse_args(_with_negatives_attached(words))
    try:
        (_draw_fallback if arguments.fallback else _draw)(arguments)
    # matplotlib refuses a title or a scale with a ValueError, and BadInput is one too.
    except (Error, ValueError) as failure:
        print(f"crksph: {failure}", file=sys.stderr)
        return 2 if isinstance(failure, ValueError) else 1
    print(f"wrote {arguments.output}")
    return 0
