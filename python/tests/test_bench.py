import json
import subprocess
import sys

import pytest

from crksph.bench import plot_report

TINY = "--backend cpu --workload uniform --size 5 --steps 1 --repeats 1"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("bench") / "report.json"
    subprocess.run([sys.executable, "-m", "crksph", "bench", *TINY.split(), "--output", path], check=True)
    return path


@pytest.mark.parametrize("rows", [1, 6, 48])
def test_the_legend_covers_nothing(report, tmp_path, rows):
    results = (json.loads(report.read_text())["results"] * 8)[:rows]
    results += [result | {"backend": "cuda", "gpu_loop": "tile"} for result in results[: rows // 2]]
    (tmp_path / "report.json").write_text(json.dumps({"results": results}))
    figure = plot_report(tmp_path / "report.json")
    figure.draw_without_rendering()
    (legend,) = (legend.get_window_extent() for legend in figure.legends)
    assert figure.bbox.contains(*legend.min) and figure.bbox.contains(*legend.max)
    assert sum(len(axes.get_yticks()) for axes in figure.axes) == len(results)
    assert not any(legend.overlaps(axes.get_tightbbox()) for axes in figure.axes)


def test_the_command_draws_or_says_why_not(report, tmp_path):
    def draw(source, picture):
        command = [sys.executable, "-m", "crksph.bench", source, tmp_path / picture]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert draw(report, "bench.pdf").returncode == 0
    assert (tmp_path / "bench.pdf").read_bytes().startswith(b"%PDF")
    assert "is not a JSON report" in draw(tmp_path / "bench.pdf", "again.png").stderr
    assert "cannot write" in draw(report, "missing/bench.png").stderr
