#!/usr/bin/env python3
"""Reruns the tests of the CRKSPH paper, draws their figures, and sets our results beside the paper's.

It needs the crksph package, as PYTHONPATH=build/python gives it. All studies together take hours of
processor time, or about one with --quick.
"""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from validation.plan import PLANS, QUICK_PLANS
from validation.reports import REPORTS
from validation.runs import Run, Workplace
from validation.sheet import Sheet

ROOT = Path(__file__).resolve().parent.parent


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=f"default: all of {', '.join(REPORTS)}")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build directory")
    parser.add_argument("--output", type=Path, default=ROOT / "build/validation", help="for runs and figures")
    parser.add_argument("--backend", default="cpu", choices=["cpu", "cuda"])
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    parser.add_argument("--threads", type=int, default=1, help="threads of each run")
    parser.add_argument("--quick", action="store_true", help="take sizes that run in under five minutes each")
    parser.add_argument("--reuse", action="store_true", help="keep the runs that have finished")
    parser.add_argument(
        "--references",
        type=Path,
        help="a folder with double_blast_arepo.txt, kh_mode_mcnally.txt and kh_energy_mcnally.txt; "
        "without them, runs are compared with our finest",
    )
    arguments = parser.parse_args()
    for study in arguments.studies:
        if study not in REPORTS:
            parser.error(f"there is no study '{study}'")
    if arguments.references is not None and not arguments.references.is_dir():
        parser.error(f"--references: {arguments.references} is not a folder")
    if not (arguments.build / "crksph").exists():
        parser.error(f"{arguments.build} has no crksph; run ./build.sh")
    return arguments


def execute(run: Run) -> None:
    try:
        run.execute()
        print(f"{run.name}: {run.seconds:.0f} s", flush=True)
    except RuntimeError as failure:
        print(failure, file=sys.stderr, flush=True)


def main() -> int:
    arguments = parse_arguments()
    workplace = Workplace(
        arguments.build / "crksph", ROOT / "problems", arguments.output, arguments.backend, arguments.threads
    )
    plans = QUICK_PLANS if arguments.quick else PLANS
    runs = {
        study: [run for series in plans.get(study, {}).values() for run in series]
        for study in arguments.studies or REPORTS
    }
    distinct = {}
    for run in (run for own in runs.values() for run in own):
        run.place_in(workplace)
        if not (arguments.reuse and run.has_finished()):
            distinct[run.name] = run
    with ThreadPoolExecutor(arguments.jobs) as pool:
        list(pool.map(execute, distinct.values()))

    sheet = Sheet(arguments.output, arguments.build, arguments.references)
    failed = [study for study, own in runs.items() if not all(run.has_finished() for run in own)]
    for study in runs:
        if study not in failed:
            REPORTS[study](plans.get(study, {}), sheet)
    (arguments.output / "results.md").write_text(sheet.table())
    print(sheet.table())
    print(f"figures: {sheet.figures}")
    if failed:
        print(f"left out, because a run failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
