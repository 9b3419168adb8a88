#!/usr/bin/env python3
"""Runs the studies of stars, planets and clouds with the default settings, and draws their figures.

It needs the crksph package and matplotlib. A run that is already in the folder of runs is not repeated.
"""

import argparse
from pathlib import Path

from studies import clouds, planets, stars
from studies.common import Bench

STUDIES = {study.__name__: study for topic in (stars, planets, clouds) for study in topic.STUDIES}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", choices=STUDIES)
    parser.add_argument("--runs", type=Path, default=Path("studies"), help="the folder of runs")
    parser.add_argument("--figures", type=Path, help="where the figures go (default: the folder of runs)")
    parser.add_argument("--file", type=Path, help="the input of the study profile or planet")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for every run")
    arguments = parser.parse_args()
    arguments.runs.mkdir(parents=True, exist_ok=True)
    settings = dict(setting.split("=", 1) for setting in arguments.set)
    bench = Bench(arguments.runs, arguments.figures or arguments.runs, settings, arguments.file)
    for name in arguments.studies:
        STUDIES[name](bench)


if __name__ == "__main__":
    main()
