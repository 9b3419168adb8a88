"""Writing fields, tracers, and arrays on a GPU."""

import os
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import crksph

EXAMPLES = Path(os.environ.get("CRKSPH_EXAMPLES", Path(__file__).parents[2] / "examples"))
SIMULATOR = Path(crksph.__file__).parents[2] / "with-gpusim"


def figures_of(example, capsys):
    runpy.run_path(str(EXAMPLES / example))
    return [float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()]


def test_cooling_follows_its_exact_solution(capsys):
    radiated, error = figures_of("cooling.py", capsys)
    assert 0.1 < radiated < 0.2
    assert error < 1e-3


def test_driven_turbulence_radiates_what_it_does_not_keep(capsys):
    mach, put_in, radiated, error = figures_of("turbulence.py", capsys)
    assert 1 < mach < 5
    assert radiated > put_in / 3
    assert put_in - radiated == pytest.approx(mach**2 / 2, rel=0.02)
    assert error < 1e-6


@pytest.fixture
def simulation():
    x = np.linspace(0.05, 0.95, 10)
    settings = {"domain.upper": [1], "time.end": 1, "compute.backend": "cpu"}
    problem = crksph.Problem.from_arrays(
        settings, position=x, mass=0.1, internal_energy=1, tracers={"dye": x < 0.5}
    )
    return crksph.Simulation(problem)


def test_fields_and_tracers_are_written_and_read(simulation):
    simulation.write("velocity", 2)
    simulation.write("dye", 3 * simulation.read("dye"))
    assert simulation.statistics.written_energy == pytest.approx(2)
    out = np.empty(10)
    assert simulation.read("velocity", out) is out
    assert np.all(out == 2)
    simulation.write_snapshot("gas.hdf5")
    for gas in (simulation.gas(), crksph.load_snapshot("gas.hdf5")):
        assert list(gas.tracers) == list(simulation.tracers) == ["dye"]
        assert gas.field("dye").tolist() == [3] * 5 + [0] * 5
        assert crksph.plot_profile(gas, "dye").get_ylabel() == "dye"


@pytest.mark.parametrize(
    ("field", "values", "message"),
    [
        ("mass", np.ones(9), "the shape"),
        ("mass", np.ones(10, complex), "real numbers"),
        ("mass", np.ma.masked_less(np.arange(1, 11), 3), "masked"),
        ("mass", np.arange(10), "particle 1,"),
        ("position", 0, "can be written"),
        ("ink", 0, "there is no field 'ink'"),
    ],
)
def test_bad_writes_are_refused(simulation, field, values, message):
    with pytest.raises(crksph.BadInput, match=message):
        simulation.write(field, values)
    assert np.all(simulation.read("mass") == 0.1)


@pytest.mark.parametrize(
    ("out", "message"),
    [
        (np.empty(10, np.float32), "float64"),
        (np.empty(20)[::2], "contiguous"),
        (np.empty(11), "shape"),
        (np.frombuffer(bytes(80)), "read-only"),
        ([0] * 10, "NumPy array"),
        (type("OnGpu", (), {"__cuda_array_interface__": {}})(), "runs on the CPU"),
    ],
)
def test_an_array_that_would_need_a_copy_is_no_target(simulation, out, message):
    with pytest.raises(crksph.BadInput, match=message):
        simulation.read("mass", out)


@pytest.mark.skipif(not SIMULATOR.exists(), reason="this build has no CUDA backend with its simulator")
def test_arrays_on_a_gpu():
    script = Path(__file__).with_name("on_gpu.py")
    subprocess.run(
        [SIMULATOR, sys.executable, "-B", script], env=os.environ | {"GPUSIM_DEVICES": "2"}, check=True
    )
