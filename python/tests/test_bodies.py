import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import crksph

STAR = {
    "gravity.constant": 1,
    "time.end": 1,
    "bodies": [{"polytrope": 1.5, "mass": 1, "radius": 1, "particles": 300}],
}
BOX = {"domain.upper": [1, 1, 1], "time.end": 1}


def test_a_listener_hears_of_the_relaxation_and_may_stop_it():
    problem, lines = crksph.Problem.from_text("{}", STAR), []
    with pytest.raises(ZeroDivisionError):
        crksph.Simulation(problem, lambda line: "relaxing" in line and 1 / 0)
    simulation = crksph.Simulation(problem, lines.append)
    assert lines[0].startswith("bodies.0: mass 1") and lines[-1].startswith("relaxed")
    simulation.write_snapshot("star.hdf5")
    gas = crksph.load_snapshot("star.hdf5")
    assert np.array_equal(gas.field("potential"), simulation.gas().potential)
    assert gas.mass @ gas.potential / 2 == pytest.approx(simulation.statistics.potential_energy)
    assert gas.temperature is None and simulation.gas().temperature is None


def test_a_disruption_leaves_debris_to_find_and_to_draw():
    simulation = crksph.Simulation(
        crksph.Problem("tidal_disruption", {"constants.n": 10, "constants.beta": 0.65})
    )
    simulation.run()
    census = crksph.find_bodies("out")
    hole, core = census.bodies
    assert (hole.point_mass, core.point_mass, census.time) == (524, None, 50)
    assert 0.7 < core.mass < 0.99 and core.materials == {"gas": pytest.approx(core.mass)}
    assert core.mass + core.disc_mass + hole.disc_mass + census.unbound_mass == pytest.approx(1)
    assert np.sum((census.body_of == 1) & ~census.in_disc) == core.particles
    width = census.fallback.energy[1] - census.fallback.energy[0]
    assert census.fallback.mass_per_energy[:32].sum() * width == pytest.approx(hole.disc_mass, rel=0.05)
    subprocess.check_call([sys.executable, "-m", "crksph", "figure", "out", "fallback.png", "--fallback"])
    assert Path("fallback.png").stat().st_size > 5000


def write_planet(ids):
    """With the traits of WoMa's files."""
    position = np.indices((6, 6, 6)).reshape(3, -1).T + 50.0
    with h5py.File("planet.hdf5", "w") as file:
        file.create_group("Header").attrs.update({"BoxSize": [100.0] * 3, "Dimension": [3], "Time": [0.0]})
        file.create_group("RuntimePars").attrs["PeriodicBoundariesOn"] = [0]
        units = {
            "Unit length in cgs (U_L)": [1e8],
            "Unit mass in cgs (U_M)": [1e27],
            "Unit time in cgs (U_t)": [1],
        }
        file.create_group("Units").attrs.update(units)
        gas = file.create_group("PartType0")
        gas["Coordinates"], gas["Velocities"] = position, 0 * position
        gas["Masses"] = gas["Densities"] = np.resize([8e-3, 3e-3], 216)
        gas["InternalEnergies"], gas["MaterialIDs"] = np.zeros(216), np.resize(ids, 216)


@pytest.mark.filterwarnings("ignore:.*(gravity.constant is|u is 0)")
def test_a_file_of_planets_runs_as_it_is():
    write_planet([100, 103])
    problem = crksph.Problem.from_text("{initial_conditions: planet.hdf5, time: {end: 1, max_steps: 1}}")
    simulation = crksph.Simulation(problem)
    gas = simulation.gas()
    assert gas.material[:2].tolist() == [100, 103] and gas.setup.boundaries[0] == ("open", "open")
    assert gas.density[:2] == pytest.approx([8e-3, 3e-3]) and np.all(gas.potential < 0)
    squeeze = 8000 / 7800 - 1
    assert gas.pressure[0] * 1e18 == pytest.approx(1.28e11 * squeeze + 1.05e11 * squeeze**2, rel=1e-4)
    simulation.run()
    crksph.Simulation.resume("out", {"time.end": 2, "time.max_steps": 2}).run()
    assert np.array_equal(crksph.load_snapshot("out/snapshot_0002.hdf5").material, gas.material)
    with h5py.File("out/snapshot_0002.hdf5") as file:
        assert file["Header"].attrs["BoxSize"].tolist() == [100] * 3
    assert crksph.plot_profile(gas, "temperature", against="r").get_ylabel() == "temperature [K]"
    basalt = {"eos": "tillotson", "substance": "basalt"}
    problem["materials"] = [basalt, basalt | {"substance": "iron"}]
    assert crksph.Simulation(problem).gas().material[:2].tolist() == [100, 103]
    problem = crksph.Problem.from_text("{initial_conditions: planet.hdf5, time: {end: 1}}")
    write_planet([100, 200])
    with pytest.raises(crksph.BadInput, match="material ID 200 is none that crksph knows"):
        problem.plan()


def test_arrays_may_bring_their_densities():
    settings = {"domain.upper": [1], "time.end": 1, "hydro.density": "evolved"}
    arrays = {"position": np.arange(50) / 50, "mass": 0.02, "internal_energy": 1}
    simulation = crksph.Simulation(crksph.Problem.from_arrays(settings, **arrays, density=1.01))
    assert simulation.read("density") == pytest.approx(1.01)
    with pytest.raises(crksph.BadInput, match="density number 0"):
        crksph.Problem.from_arrays(settings, **arrays, density=0)


def test_waves_show_on_the_grid_and_in_the_spectrum():
    region = {"lattice": [24] * 3, "jitter": 0.1, "velocity": ["sin(2 * pi * y)", 0, "0.5 * cos(4 * pi * x)"]}
    gas = crksph.Simulation(
        crksph.Problem.from_text("{}", BOX | {"regions": [region], "hydro.preset": "fast"})
    ).gas()
    grid = crksph.to_grid(gas, "vx", 8)
    assert grid.shape == (8, 8, 8)
    assert grid[0, :, 7] == pytest.approx(np.sin(2 * np.pi * (np.arange(8) + 0.5) / 8), abs=0.03)
    spectrum = crksph.power_spectrum(gas)
    assert spectrum.power[:2] == pytest.approx([0.5, 0.125], rel=0.15) and spectrum.power[2:].max() < 1e-4


def test_the_density_is_distributed_by_volume_or_by_mass():
    region = {"lattice": [400], "density": "x < 0.5 ? 1 : 3"}
    gas = crksph.Simulation(
        crksph.Problem.from_text("{}", BOX | {"domain.upper": [1], "regions": [region]})
    ).gas()
    by_volume, by_mass = crksph.density_distribution(gas), crksph.density_distribution(gas, weight="mass")
    assert by_volume.mean == pytest.approx(np.log(0.75) / 2, abs=0.005)
    assert by_volume.variance == pytest.approx(np.log(3) ** 2 / 4, rel=0.02)
    assert by_mass.mean == pytest.approx((np.log(0.5) + 3 * np.log(1.5)) / 4, abs=0.005)
    assert by_mass.probability.sum() * np.diff(by_mass.log_density)[0] == pytest.approx(1)


def test_a_void_has_a_spectrum_and_counts_in_the_mean_density():
    region = {"lattice": [48, 48], "where": "abs(x - 0.5) > 0.125", "velocity": ["sin(2 * pi * y)", 0]}
    settings = BOX | {"domain.upper": [1, 1], "regions": [region], "hydro.preset": "fast"}
    gas = crksph.Simulation(crksph.Problem.from_text("{}", settings)).gas()
    assert np.isnan(crksph.to_grid(gas)).any()
    assert crksph.power_spectrum(gas).power[0] == pytest.approx(0.5, rel=0.1)
    assert crksph.density_distribution(gas).mean == pytest.approx(np.log(4 / 3), abs=0.05)
