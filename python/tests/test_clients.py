"""Our snapshots, in the programs that users open them with."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pynbody
import pytest
import swiftsimio
import unyt
import yt
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

import crksph
import crksph.yt_frontend

# swiftsimio rounds a unit to five digits of these, so other values would not come back exactly.
LENGTH, MASS, TIME = (float(unit.in_cgs()) for unit in (2 * unyt.Mpc, 3 * unyt.Msun, 5 * unyt.Gyr))
UNITS = {"length": LENGTH, "mass": MASS, "time": TIME}
END = 0.05

# The wind takes particles out of the open boxes. None is a cube, and none starts at the origin.
CASES = {
    "2D periodic": {"domain": {"lower": [-2, -1], "upper": [1, 0.5]}, "lattice": [16, 8]},
    "2D open": {"domain": {"lower": [-2, -1], "upper": [1, 0.5], "boundaries": "open"}, "lattice": [16, 8]},
    "3D periodic": {"domain": {"lower": [-2, -1, 3], "upper": [1, 0.5, 5]}, "lattice": [9, 5, 6]},
    "3D open": {
        "domain": {"lower": [-2, -1, -3], "upper": [1, 0.5, -1], "boundaries": "open"},
        "lattice": [9, 5, 6],
    },
}


@dataclass
class Run:
    directory: Path
    gas: crksph.Gas

    @property
    def snapshot(self):
        return str(self.directory / "snapshot_0002.hdf5")

    def check(self, *, ids, shifted, velocity, mass, density, energy, tolerance=1e-12):
        """In cgs. Readers see the particles moved into a box that starts at the origin."""
        gas, order = self.gas, np.argsort(np.asarray(ids))
        axes = slice(gas.dimensions)
        assert np.array_equal(np.asarray(ids)[order], gas.id)
        assert np.sum(mass) == pytest.approx(gas.mass.sum() * MASS, rel=tolerance)
        shifted = np.asarray(shifted)[order, axes] / LENGTH
        assert np.allclose(shifted - shifted[0], gas.position - gas.position[0], rtol=0, atol=10 * tolerance)
        speed = LENGTH / TIME
        assert np.allclose(
            np.asarray(velocity)[order, axes] / speed, gas.velocity, rtol=tolerance, atol=tolerance
        )
        assert np.allclose(
            np.asarray(density)[order] / (MASS / LENGTH**3), gas.density, rtol=tolerance, atol=0
        )
        assert np.allclose(np.asarray(energy)[order] / speed**2, gas.internal_energy, rtol=tolerance, atol=0)


@pytest.fixture(scope="module", params=[*CASES, "units from initial conditions"])
def run(request, tmp_path_factory):
    directory = tmp_path_factory.mktemp("run")
    case = CASES.get(request.param, CASES["3D open"])
    wind = [-8, "6 + x", "y"][: len(case["lattice"])]
    region = {"lattice": case["lattice"], "density": "3 + x", "pressure": 1, "velocity": wind}
    region["tracers"] = {"dye": "x < 0"}
    schedule = {"time.end": END, "output.interval": END / 2, "output.directory": directory}
    problem = crksph.Problem.from_text(
        "{}", {"domain": case["domain"], "regions": [region], "units": UNITS} | schedule
    )
    if request.param not in CASES:
        start = tmp_path_factory.mktemp("start") / "start.hdf5"
        crksph.Simulation(problem).write_snapshot(start)
        problem = crksph.Problem.from_text("{}", {"initial_conditions": start} | schedule)
    simulation = crksph.Simulation(problem)
    simulation.run()
    gas = simulation.gas()
    assert (gas.position[:, 0].min() < -2) == ("periodic" not in request.param)
    return Run(directory, gas)


def test_h5py(run):
    with h5py.File(run.snapshot) as file:
        gas, units = file["PartType0"], file["Units"].attrs
        scales = {
            letter: units[f"Unit {name} in cgs (U_{letter})"][0]
            for letter, name in zip("LMt", UNITS, strict=True)
        }

        def cgs(name):
            powers = (
                scale ** float(gas[name].attrs[f"U_{letter} exponent"][0]) for letter, scale in scales.items()
            )
            return gas[name][:] * np.prod(list(powers))

        assert file["Header"].attrs["NumPart_Total"][0] == len(run.gas.id)
        assert np.all(
            (gas["Coordinates"][:] >= 0) & (gas["Coordinates"][:] < file["Header"].attrs["BoxSize"])
        )
        run.check(
            ids=gas["ParticleIDs"][:],
            shifted=cgs("Coordinates"),
            velocity=cgs("Velocities"),
            mass=cgs("Masses"),
            density=cgs("Densities"),
            energy=cgs("InternalEnergies"),
        )


def test_yt(run):
    dataset = yt.load(run.snapshot)
    gas = dataset.all_data()

    def cgs(name, kind="gas"):
        return gas[kind, name].in_cgs().d

    assert dataset.current_time.in_cgs().d == pytest.approx(END * TIME)
    assert np.allclose(np.sort(cgs("smoothing_length")), np.sort(run.gas.support) * LENGTH)
    run.check(
        ids=gas["PartType0", "ParticleIDs"].d,
        shifted=cgs("Coordinates", "PartType0"),
        velocity=cgs("Velocities", "PartType0"),
        mass=cgs("mass"),
        density=cgs("density"),
        energy=cgs("specific_thermal_energy", "PartType0"),
    )


def test_yt_leaves_the_snapshots_of_swift_to_its_own_reader(run):
    shutil.copy(run.snapshot, "swift.hdf5")
    assert crksph.yt_frontend.CrksphDataset._is_valid("swift.hdf5")
    with h5py.File("swift.hdf5", "r+") as file:
        del file["Header"].attrs["Producer"]
    assert not crksph.yt_frontend.CrksphDataset._is_valid("swift.hdf5")


@pytest.mark.parametrize(
    ("kernel", "reach", "gamma"),
    [("bspline3", 2, 1.778002), ("bspline5", 3, 2.158131), ("wendland_c2", 1, 1.897367)],
)
def test_kernel_gamma_is_that_of_the_kernel(kernel, reach, gamma):
    with crksph.Simulation(crksph.Problem("sedov_2d", {"constants.n": 12, "hydro.kernel": kernel})) as blast:
        blast.write_snapshot("blast.hdf5")
        h = blast.read("smoothing_length")
    assert crksph.load_snapshot("blast.hdf5").field("h") == pytest.approx(h)
    data = swiftsimio.load("blast.hdf5")
    assert data.metadata.hydro_scheme["Kernel gamma"][0] == pytest.approx(gamma, abs=2e-6)
    assert gamma * data.gas.smoothing_lengths.value == pytest.approx(reach * h)
    with h5py.File("blast.hdf5") as file:
        assert file["PartType0/SmoothingLength"][:] == pytest.approx(reach * h)


def test_swiftsimio(run):
    data = swiftsimio.load(run.snapshot)

    def cgs(name):
        return getattr(data.gas, name).in_cgs().value

    assert data.metadata.n_gas == len(run.gas.id)
    run.check(
        ids=data.gas.particle_ids.value,
        shifted=cgs("coordinates"),
        velocity=cgs("velocities"),
        mass=cgs("masses"),
        density=cgs("densities"),
        energy=cgs("internal_energies"),
    )


def test_pynbody(run):
    path = run.snapshot
    if pynbody.__version__.startswith("2.0."):
        # It takes all that is in PartType0 for datasets. The manual gives this way round.
        with pytest.raises(AttributeError, match="'Group' object has no attribute 'shape'"):
            pynbody.load(path)
        path = shutil.copy(path, "copy.hdf5")
        with h5py.File(path, "r+") as file:
            del file["PartType0/Tracers"]
    gas = pynbody.load(path).gas

    def cgs(name, unit):
        return np.asarray(gas[name].in_units(unit))

    run.check(
        ids=gas["iord"],
        shifted=cgs("pos", "cm"),
        velocity=cgs("vel", "cm s^-1"),
        mass=cgs("mass", "g"),
        density=cgs("rho", "g cm^-3"),
        energy=cgs("u", "cm^2 s^-2"),
    )


def test_the_series_lists_the_vertices_of_the_snapshots_that_have_them():
    """ParaView's default reader shows nothing without them, and release 0.1 wrote none."""
    problem = crksph.Problem("sedov_2d", {"constants.n": 100, "time.max_steps": 1})
    with crksph.Simulation(problem) as simulation:
        simulation.run()
    with h5py.File("out/snapshot_0000.hdf5", "r+") as file:
        assert np.array_equal(file["Vertices"], np.arange(10000))
        del file["Vertices"]
    with crksph.Simulation.resume("out", {"time.max_steps": 2}) as simulation:
        simulation.run()
    listed = [each.findtext("DataItem") for each in ElementTree.parse("out/snapshots.xdmf").iter("Topology")]
    assert listed == [None, "snapshot_0001.hdf5:/Vertices", "snapshot_0002.hdf5:/Vertices"]


def test_vtk_reads_the_series(run):
    reader = vtkXdmfReader()
    reader.SetFileName(str(run.directory / "snapshots.xdmf"))
    reader.UpdateInformation()
    assert reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS()) == (
        0,
        END / 2,
        END,
    )
    reader.UpdateTimeStep(END)
    grid, gas = reader.GetOutputDataObject(0), run.gas

    def values(name):
        return vtk_to_numpy(grid.GetPointData().GetArray(name))

    assert grid.GetNumberOfCells() == len(gas.id)
    assert np.allclose(
        vtk_to_numpy(grid.GetPoints().GetData())[:, : gas.dimensions], gas.position, rtol=1e-7, atol=0
    )
    assert np.array_equal(values("Velocities")[:, : gas.dimensions], gas.velocity)
    assert np.array_equal(values("Masses"), gas.mass) and np.array_equal(values("Densities"), gas.density)
    assert np.array_equal(values("ParticleIDs"), gas.id) and np.array_equal(
        values("MaterialIDs"), gas.material
    )
