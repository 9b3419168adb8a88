"""The crksph command, which comes inside the package."""

import os
import signal
import sys
from pathlib import Path

from . import _figure_command


def main() -> None:
    words = ["figure", "--help"] if sys.argv[1:] == ["help", "figure"] else sys.argv[1:]
    if words[:1] == ["figure"]:
        sys.exit(_figure_command.main(words[1:]))
    # Python ignores these, and the command would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(Path(__file__).parent / "crksph", ["crksph", *words])


if __name__ == "__main__":
    main()
