"""A run whose count of particles changes, from Python and in other readers."""

import h5py
import numpy as np
import pynbody
import pytest
import swiftsimio
import yt

import crksph

SINKS = [
    {"mass": 2, "position": [0.5, 0.1, 0], "velocity": [-1, 1, 0], "accretion_radius": 0.3},
    {"mass": 0.1, "position": [-3, 0, 2]},
]


@pytest.fixture(scope="module")
def swallowed(tmp_path_factory):
    path = tmp_path_factory.mktemp("sinks") / "snapshot.hdf5"
    with crksph.Simulation(crksph.Problem("evrard", {"constants.n": 8, "point_masses": SINKS})) as simulation:
        first = simulation.gas()
        simulation.advance(0.1)
        simulation.write_snapshot(path)
        assert (
            simulation.plan.particles == simulation.statistics.particles == len(simulation.read("velocity"))
        )
        return first, simulation.gas(), path


def test_arrays_and_snapshots_follow_the_count(swallowed):
    first, last, path = swallowed
    saved = crksph.load_snapshot(path)
    assert len(last.id) < len(first.id) and set(last.id) < set(first.id)
    assert np.array_equal(saved.id, last.id) and np.array_equal(saved.position, last.position)
    assert np.array_equal(saved.point_masses.position, last.point_masses.position)
    assert list(saved.point_masses.id) == [len(first.id) + 1, len(first.id) + 2]
    assert last.mass.sum() + last.point_masses.mass.sum() == pytest.approx(first.mass.sum() + 2.1, rel=1e-14)


def test_other_readers_see_the_point_masses(swallowed):
    _, last, path = swallowed
    with h5py.File(path) as file:
        shift = file["PartType0/Positions"][0] - file["PartType0/Coordinates"][0]
        assert np.allclose(file["PartType5/Coordinates"][:] + shift, last.point_masses.position)
    found = (
        yt.load(str(path)).all_data()["PartType5", "Mass"],
        swiftsimio.load(str(path)).black_holes.masses,
        pynbody.load(str(path)).bh["mass"],
    )
    for masses in found:
        assert np.sort(masses)[1] / np.sort(masses)[0] == pytest.approx(last.point_masses.mass[0] / 0.1)


def test_isothermal_gas_needs_no_energy_in_arrays_or_files(tmp_path):
    position = (np.arange(20) + 0.5) / 20
    with h5py.File(tmp_path / "gas.hdf5", "w") as file:
        file.create_group("Header").attrs["BoxSize"] = 1.0
        file["PartType0/Coordinates"], file["PartType0/Velocities"] = position, np.zeros(20)
        file["PartType0/Masses"] = np.full(20, 0.05)
    problems = (
        crksph.Problem.from_arrays({"domain.upper": [1], "time.end": 1}, position=position, mass=0.05),
        crksph.Problem.from_text("time: {end: 1}", {"initial_conditions": tmp_path / "gas.hdf5"}),
    )
    for problem in problems:
        with pytest.raises(crksph.BadInput, match="isothermal"):
            problem.plan()
        problem["materials"] = [{"eos": "isothermal", "sound_speed": 3}]
        assert np.allclose(crksph.Simulation(problem).read("pressure"), 9, rtol=1e-3)
