"""Figures for papers: the functions, and `crksph figure`."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image, ImageSequence

import crksph
from crksph._figure_command import main, make_parser

EXAMPLES = Path(os.environ.get("CRKSPH_EXAMPLES", Path(__file__).parents[2] / "examples"))
PARSEC, SUN, MYR = 3.0856775809623245e18, 1.98841586e33, 3.15576e13
WALLS, PERIODIC = ("reflecting", "reflecting"), ("periodic", "periodic")
UNITS = {"units": {"length": PARSEC, "mass": SUN, "time": MYR}}


@pytest.fixture(autouse=True)
def without_old_figures():
    yield
    plt.close("all")


def gas_of(text, settings=None):
    with crksph.Simulation(crksph.Problem.from_text(text, {"time.end": 1} | (settings or {}))) as simulation:
        return simulation.gas()


@pytest.fixture(scope="module")
def layers():
    """Density and heat both rise along z. The particles have equal masses, and so unequal volumes."""
    return gas_of(
        "{domain: {upper: [1, 1, 1], boundaries: {z: reflecting}},"
        " regions: [{lattice: [10, 10, 20], equal_mass: z, density: 1 + z, internal_energy: z}]}",
        UNITS,
    )


@pytest.fixture(scope="module")
def blast(tmp_path_factory):
    directory = tmp_path_factory.mktemp("blast")
    problem = crksph.Problem.from_text(
        "{domain: {lower: [-1, -1], upper: [1, 1]}, regions: [{lattice: [32, 32]}],"
        " spikes: [{at: [0.25, 0], energy: 1}], solution: {sedov: {energy: 1, at: [0.25, 0]}},"
        " time: {end: 0.2}, output: {interval: 0.1}}",
        UNITS | {"output.directory": directory},
    )
    with crksph.Simulation(problem) as simulation:
        simulation.run()
    return directory


def test_the_example_runs():
    right = runpy.run_path(str(EXAMPLES / "figure.py"))["right"]
    assert Path("remnant.pdf").read_bytes().startswith(b"%PDF")
    density = 0.03 * SUN / PARSEC**3
    radius = 1.1517 * (1e51 * (MYR / 100) ** 2 / density) ** (1 / 5) / PARSEC
    ours, exact = (line.get_xydata()[line.get_ydata().argmax()] for line in right.lines)
    assert exact / [radius, 4 * density] == pytest.approx(1, abs=0.02)
    assert ours[0] == pytest.approx(radius, abs=1) and 1.5 < ours[1] / density < 4


@pytest.mark.parametrize(
    ("weight", "mean"), [("mass", 5 / 9), ("rho", 5 / 9), ("volume", 1 / 2), ("z", 2 / 3)]
)
def test_weighted_means(layers, weight, mean):
    image = crksph.interpolate(layers, "u", project=True, weight=weight, box=(0.3, 0.7, 0.3, 0.7), size=3)
    assert image.pixels == pytest.approx(mean, abs=0.005)
    assert crksph.profile(layers, "u", against="z", bins=1, weight=weight).mean == pytest.approx(
        mean, abs=0.005
    )


def test_units_change_the_numbers_and_the_labels(layers):
    plain = crksph.plot_slice(layers, project=True, box=(0.3, 0.7, 0.3, 0.7), size=4)
    assert plain.get_xlabel() == r"x [$\mathrm{pc}$]" and plain.get_title() == r"t = 0 $\mathrm{Myr}$"
    assert (
        plain.images[0].colorbar.ax.get_ylabel().endswith(r"along z [$\mathrm{M}_\odot\,{\mathrm{pc}}^{-2}$]")
    )
    assert np.allclose(plain.images[0].get_array(), 1.5, rtol=0.005)
    box = [side * PARSEC for side in (0.3, 0.7, 0.3, 0.7)]
    cgs = crksph.plot_slice(layers, project=True, box=box, size=4, unit="g/cm**2", length_unit="cm")
    assert cgs.get_xlim() == pytest.approx(box[:2]) and "cm" in cgs.get_ylabel()
    assert np.allclose(
        cgs.images[0].get_array() / plain.images[0].get_array(), SUN / PARSEC**2, rtol=1e-6, atol=0
    )
    energies = crksph.plot_profile(layers, "u", against="z", unit="km**2/s**2", length_unit="kpc").lines[0]
    assert energies.get_ydata() == pytest.approx(layers.internal_energy * (PARSEC / MYR / 1e5) ** 2)
    assert energies.get_xdata() == pytest.approx(layers.position[:, 2] / 1000)
    odd = crksph.plot_profile(layers, "vx")
    assert r"9.778\times10^{4}" in odd.get_ylabel()
    odd.figure.savefig("labels.png")


def test_a_snapshot_and_its_simulation_know_the_same_setup():
    cases = [
        ("sod_1d", {}, crksph.Setup((-0.5,), (0.5,), (WALLS,), 4, None)),
        (
            "sod_1d",
            {"domain": {"lower": -0.5, "upper": 0.5}, "units.time": 1},
            crksph.Setup((-0.5,), (0.5,), (PERIODIC,), 4, (1, 1, 1)),
        ),
        (
            "shearing_noh",
            {"hydro.preset": "fast", "units.mass": 2},
            crksph.Setup((0, 0), (0.2, 1), (PERIODIC, ("reflecting", "open")), 3, (1, 2, 1)),
        ),
    ]
    for name, settings, expected in cases:
        with crksph.Simulation(crksph.Problem(name, {"constants.n": 30} | settings)) as simulation:
            simulation.write_snapshot("start.hdf5")
            assert simulation.gas().setup == crksph.load_snapshot("start.hdf5").setup == expected


def test_bins_about_any_centre():
    spin = "{lattice: [40, 40], velocity: [-2 * (y - 0.5) + (x - 0.3), 2 * (x - 0.3) + (y - 0.5)]}"
    gas = gas_of(f"{{domain: {{upper: [1, 1]}}, regions: [{spin}]}}")
    edges = [0, 0.1, 0.2, 0.25, 5, 6]
    for field, slope in ("radial_velocity", 1), ("azimuthal_velocity", 2):
        found = crksph.profile(gas, field, centre=[0.3, 0.5], bins=edges)
        assert found.mean[:4] == pytest.approx(slope * found.places[:4])
        assert found.deviation[2] == pytest.approx(slope * 0.05 / 12**0.5, rel=0.1)
    assert found.count.sum() == 1600 and found.count[4] == 0 and np.isnan(found.mean[4])
    assert found.count[:3].sum() == pytest.approx(1600 * np.pi / 16, rel=0.02)
    quarter, whole = (crksph.profile(gas, centre=0, bins=[0, 0.3], wrap=wrap).count for wrap in (False, True))
    assert whole == 4 * quarter
    ratios = np.diff(np.log(crksph.profile(gas, bins=5, log_bins=True).edges))
    assert ratios == pytest.approx(ratios[0])


def test_the_cylindrical_radius_leaves_z_out(layers):
    assert crksph.profile(layers, against="R", centre=[0.5, 0.5, 0], bins=[0, 0.1]).count == 4 * 20


def test_the_exact_solution_suits_the_centre(blast):
    gas, problem = crksph.load_snapshot(blast / "snapshot_0002.hdf5"), crksph.Problem.from_run(blast)
    ours, exact = crksph.plot_profile(gas, against="r", bins=10, exact=problem).lines
    assert exact.get_label() == "exact" and 3.9 < exact.get_ydata().max() <= 4
    assert ours.get_ydata() == pytest.approx(crksph.profile(gas, bins=10).mean)
    # About another point, one line through the solution would show a sharp shock that the means lack.
    ours, exact = crksph.plot_profile(gas, against="r", centre=[0, 0.2], bins=6, exact=problem).lines
    assert exact.get_label() == "exact, binned"
    assert exact.get_ydata() == pytest.approx(ours.get_ydata(), rel=0.35)


def test_cold_gas_is_not_blank_on_a_logarithmic_map(blast):
    image = crksph.plot_slice(crksph.load_snapshot(blast / "snapshot_0000.hdf5"), "P", log=True).images[0]
    assert not np.ma.is_masked(image.norm(image.get_array()))


def test_cold_gas_does_not_stretch_a_logarithmic_profile(blast):
    gas = crksph.load_snapshot(blast / "snapshot_0001.hdf5")
    assert gas.pressure[gas.pressure > 0].min() < 1e-12 * gas.pressure.max()
    low, high = crksph.plot_profile(gas, "P", against="r", log=True).get_ylim()
    assert 1e-9 * high < low < gas.pressure.max() < high
    low, high = crksph.plot_profile(gas, "rho", against="r", log=True).get_ylim()
    assert 1e-3 * high < low < gas.density.min()


def test_the_legend_says_when_the_solution_has_ended(blast):
    problem = crksph.Problem.from_run(blast, {"solution.where": "t < 0.15"})
    for snapshot, label in (
        ("snapshot_0001.hdf5", "exact"),
        ("snapshot_0002.hdf5", "no exact solution at this time"),
    ):
        axes = crksph.plot_profile(crksph.load_snapshot(blast / snapshot), against="r", exact=problem)
        assert axes.get_legend().get_texts()[1].get_text() == label


def test_a_movie_may_have_empty_frames():
    problem = crksph.Problem.from_text(
        "{domain: {upper: [1, 1], boundaries: open}, regions: [{lattice: [4, 4], velocity: [10, 0]}],"
        " time: {end: 1}, output: {interval: 0.5}}"
    )
    with crksph.Simulation(problem) as simulation:
        simulation.run()
    words = ["--box", "5,6,0,1", "--size", "20", "--dpi", "30"]
    assert main(["out", "passing.gif", *words]) == 0 and main(["out", "gone.png", *words]) == 2


def test_a_run_that_loses_all_of_its_gas(capsys):
    problem = crksph.Problem.from_text(
        "{domain: {upper: [1, 1], boundaries: open}, regions: [{lattice: [4, 4]}], gravity: {constant: 1},"
        " point_masses: [{mass: 10, accretion_radius: 5}], time: {end: 0.1}}"
    )
    with crksph.Simulation(problem) as simulation:
        simulation.run()
    for words in [], ["--log"], ["--profile", "r", "--bins", "3"]:
        assert main(["out", "last.pdf", *words]) == 2 and "no gas left" in capsys.readouterr().err
    assert main(["out", "all.gif", "--log", "--dpi", "30"]) == 0


def test_a_movie_has_every_snapshot_on_one_scale(blast):
    frames = []

    def draw(gas, axes):
        frames.append(crksph.plot_slice(gas, axes=axes, size=40).images[0])

    crksph.make_movie(blast, "blast.gif", draw, dpi=40)
    with Image.open("blast.gif") as movie:
        assert len(list(ImageSequence.Iterator(movie))) == 3
    (scale,) = {image.get_clim() for image in frames[3:]}
    assert scale[1] == max(image.get_array().max() for image in frames) > frames[0].get_array().max()


@pytest.mark.parametrize(
    ("draw", "log"), [(crksph.plot_slice, False), (crksph.plot_slice, True), (crksph.plot_profile, False)]
)
def test_a_first_frame_at_rest_does_not_set_the_scale(draw, log):
    problem = crksph.Problem.from_text(
        "{domain: {upper: [1, 1]}, regions: [{lattice: [12, 12], pressure: 1 + 1e-4 * sin(2 * pi * x)}]}",
        {"time.end": 0.1},
    )
    with crksph.Simulation(problem) as simulation:
        simulation.run()
    frames = []
    crksph.make_movie(
        "out", "wave.gif", lambda gas, axes: frames.append(draw(gas, "speed", log=log, axes=axes)), dpi=30
    )
    _, top = frames[-1].images[0].get_clim() if frames[-1].images else frames[-1].get_ylim()
    assert 1e-5 < top < 1e-4


@pytest.mark.skipif(shutil.which("ffprobe") is None, reason="needs ffmpeg, which packaging/release installs")
@pytest.mark.parametrize("name", ["blast.mp4", "blast.webm"])
def test_the_command_makes_a_video(blast, name):
    assert main([str(blast), name, "--field", "P", "--log", "--size", "40", "--dpi", "45"]) == 0
    counted = ["ffprobe", "-count_frames", "-show_entries", "stream=nb_read_frames", "-of", "csv=p=0", name]
    assert subprocess.run(counted, capture_output=True, text=True, check=True).stdout.strip() == "3"


def test_the_command_writes_each_format(blast):
    def figure(*words):
        return main([str(blast), *words])

    assert figure("map.pdf", "--box", "-1,0.5,-.5,0.5", "--range", "-1,3", "--cmap", "RdBu_r") == 0
    assert b"%PDF" in Path("map.pdf").read_bytes() and b"/Type3" not in Path("map.pdf").read_bytes()
    assert figure("profile.svg", "--profile", "r", "--bins", "9", "--exact", "--time-unit", "kyr") == 0
    assert "t = 200 " in Path("profile.svg").read_text() and "exact" in Path("profile.svg").read_text()
    assert figure("profile.gif", "--profile", "r", "--field", "radial_velocity", "--dpi", "40") == 0
    command = [sys.executable, "-m", "crksph", "figure", blast / "snapshot_0000.hdf5", "grey.png"]
    subprocess.run([*command, "--cmap", "gray", "--field", "x", "--size", "40"], check=True)
    with Image.open("grey.png") as picture:
        red, green, blue = np.asarray(picture)[..., :3].T
    assert np.array_equal(red, green) and np.array_equal(red, blue) and len(np.unique(red)) > 200


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("a.txt", 2, "must end in one of .pdf"),
        ("a.pdf --field dens", 2, "there is no field 'dens'"),
        ("a.pdf --cmap infrno", 2, "no colour map 'infrno'"),
        ("a.pdf --unit km/s", 2, "cannot convert to km/s"),
        ("a.pdf --length-unit parsnip", 2, "'parsnip' is not a unit"),
        ("a.pdf --field id --unit g", 2, "no known unit"),
        ("a.pdf --bins 9", 2, "--bins is for a profile"),
        ("a.pdf --profile r --cmap gray", 2, "--cmap is for a map"),
        ("a.pdf --profile r --weight mass", 2, "a weight needs bins"),
        ("a.pdf --profile r --bins 9 --weight vx", 2, "not negative"),
        ("a.pdf --profile r --centre 0,0,0", 2, "centre must be"),
        ("a.pdf --profile z", 2, "there is no field 'z'"),
        ("a.pdf --profile r --exact --field m", 2, "in the exact solution, there is no field 'mass'"),
        ("a.pdf --box 5,6,5,6", 2, "no gas to draw there"),
        ("a.pdf --box 5,6,5,6 --log", 2, "no gas to draw there"),
        ("a.gif --box 5,6,5,6", 2, "no gas to draw there"),
        ("a.pdf --project", 2, "2D cannot be projected"),
        ("a.pdf --at 0", 2, "2D"),
        ("a.pdf --weight mass", 2, "ask for a projection"),
        ("a.pdf --log --range 0,1", 2, "start above 0"),
        ("a.pdf --log --field material", 2, "no positive"),
        ("a.pdf --title $\\frac$", 2, "frac"),
        ("nowhere/a.pdf", 1, "cannot write nowhere/a.pdf"),
    ],
)
def test_mistakes_are_explained_and_lose_nothing(blast, capsys, words, status, message):
    Path("a.pdf").write_text("earlier")
    assert main([str(blast), *words.split()]) == status
    assert message in capsys.readouterr().err
    assert os.listdir() == ["a.pdf"] and Path("a.pdf").read_text() == "earlier"


@pytest.mark.parametrize("words", ["--at nan", "--range 0,inf", "--centre nan,0", "--box 0,1,0,one"])
def test_numbers_must_be_finite(blast, capsys, words):
    with pytest.raises(SystemExit, match="2"):
        main([str(blast), "a.pdf", *words.split()])
    assert "is not a finite number" in capsys.readouterr().err


def test_a_centre_must_be_finite(layers):
    with pytest.raises(crksph.BadInput, match="finite"):
        crksph.plot_profile(layers, against="r", centre=[0, np.nan, 0])


def test_a_unit_needs_a_problem_with_units():
    gas = gas_of("{domain: {upper: [1]}, regions: [{lattice: [20]}]}")
    assert crksph.plot_profile(gas, "rho").get_ylabel() == "density"
    with pytest.raises(crksph.BadInput, match="has no `units`"):
        crksph.plot_profile(gas, length_unit="pc")


def test_a_video_without_ffmpeg_points_to_a_gif(blast, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(crksph.BadInput, match=r"write a \.gif"):
        crksph.make_movie(blast, "blast.mp4")


def test_every_option_is_in_the_manual():
    manual = (EXAMPLES.parent / "docs/figures.md").read_text()
    options = set(re.findall(r"--[a-z-]+", make_parser().format_help())) - {"--help"}
    assert len(options) > 20 and [option for option in options if f"`{option}" not in manual] == []
