"""The same as `python -m crksph.bench`, for a checkout in which the package is not installed."""

import runpy
from pathlib import Path

if __name__ == "__main__":
    runpy.run_path(
        str(Path(__file__).resolve().parent.parent / "python/crksph/bench.py"), run_name="__main__"
    )
