"""The runs of each study."""

from .runs import Run, Settings

SCHEMES: dict[str, Settings] = {
    "CRKSPH": {},
    "compSPH": {"hydro.scheme": "compsph"},
    "compSPH + CD": {"hydro.scheme": "compsph", "hydro.viscosity.switch": "cullen_dehnen"},
    "PSPH": {"hydro.scheme": "psph"},
}
THREE_SCHEMES = ("CRKSPH", "compSPH", "compSPH + CD")
INVISCID: Settings = {"hydro.scheme": "compsph", "hydro.viscosity.linear": 0, "hydro.viscosity.quadratic": 0}
# The same scheme as the default, and quicker on a CPU.
STORE: Settings = {"hydro.pair_work": "store"}
KERNELS = ("bspline3", "bspline5", "bspline7", "wendland_c2", "wendland_c4", "wendland_c6")

# Each label has its runs, from coarse to fine.
Plan = dict[str, list[Run]]


def series(problem: str, sizes: tuple[int, ...], *settings: Settings) -> list[Run]:
    return [Run(problem, n, *settings) for n in sizes]


def by_scheme(problem: str, sizes: tuple[int, ...], labels: tuple[str, ...], *settings: Settings) -> Plan:
    return {label: series(problem, sizes, SCHEMES[label], *settings) for label in labels}


def by_kernel(problem: str, n: int, *settings: Settings) -> Plan:
    return {k: [Run(problem, n, {} if k == "bspline7" else {"hydro.kernel": k}, *settings)] for k in KERNELS}


WAVE_SIZES = (20, 31, 50, 79, 126, 200, 316, 502, 796, 1261, 2000)
LINE_SIZES = (50, 100, 200, 400, 800)


def noh_costs(sizes_in_3d: tuple[int, ...]) -> Plan:
    return {
        f"{label}, {d}D": series(f"noh_{d}d", sizes, SCHEMES[label])
        for d, sizes in ((2, (32, 64, 128, 256)), (3, sizes_in_3d))
        for label in ("CRKSPH", "compSPH")
    }


# The sizes are the paper's, or the largest that one core runs in about twenty minutes.
PLANS: dict[str, Plan] = {
    "kidder": {
        "compatible": [Run("kidder", 100)],
        "total energy": [Run("kidder", 100, {"hydro.energy": "total"})],
    },
    "shearing_noh": {
        f"{label}, {shear}": [Run("shearing_noh", 100, SCHEMES[label], {"constants.shear": shear})]
        for shear in (1, 5)
        for label in THREE_SCHEMES
    },
    "double_blast": {"CRKSPH": series("double_blast", (250, 500, 1000, 2000))},
    "gresho": by_scheme("gresho", (64,), tuple(SCHEMES), {"time.end": 5, "output.times": [3]}),
    "shocks": {
        "Sod 1D": series("sod_1d", LINE_SIZES, {"constants.smoothing": 0.5}),
        "Sedov 1D": series("sedov_1d", LINE_SIZES),
        "Sedov 1D, spread spike": series("sedov_1d", LINE_SIZES, {"spikes.0.radius": "4 / n"}),
        "Noh 1D": series("noh_1d", LINE_SIZES),
        "Sedov 2D": series("sedov_2d", (50, 100, 200)),
        "Noh 2D": series("noh_2d", (25, 50, 100)),
        "Sedov 3D": series("sedov_3d", (16, 32, 64), STORE),
        "Noh 3D": series("noh_3d", (16, 32, 64)),
    },
    "sedov_kernels": by_kernel("sedov_2d", 100),
    "sound_wave": by_scheme("sound_wave", WAVE_SIZES, THREE_SCHEMES)
    | {
        "inviscid compSPH": series("sound_wave", WAVE_SIZES, INVISCID),
        "compSPH + CD, alpha_min = 0": series(
            "sound_wave", WAVE_SIZES[:-1], SCHEMES["compSPH + CD"], {"hydro.viscosity.alpha_min": 0}
        ),
    },
    "hydrostatic_box": by_scheme("hydrostatic_box", (100,), ("CRKSPH", "compSPH", "PSPH"))
    | {
        "CRKSPH, equal masses": [Run("hydrostatic_box_equal_mass", 100)],
        "PSPH, equal masses": [
            Run("hydrostatic_box_equal_mass", 100, SCHEMES["PSPH"], {"hydro.conductivity": 0})
        ],
    },
    "yee": {"CRKSPH": series("yee", (16, 32, 64, 128))},
    "noh_cost": noh_costs((16, 32, 64)),
    "sod_3d": {"CRKSPH": [Run("sod_3d", 100)]},
    "kelvin_helmholtz": {"CRKSPH": series("kelvin_helmholtz", (64, 128, 256))},
    "rayleigh_taylor": {"CRKSPH": series("rayleigh_taylor", (64, 128))},
    "rotating_cloud": {"CRKSPH": series("rotating_cloud", (14, 20, 32), STORE)},
    "blob_2d": by_scheme("blob_2d", (32, 64, 128), ("CRKSPH", "compSPH"), STORE),
    "blob_3d": by_scheme("blob_3d", (16, 24, 36), ("CRKSPH", "compSPH"), STORE),
    "triple_point": {"CRKSPH": series("triple_point", (24, 96), STORE)},
    "kelvin_helmholtz_kernels": by_kernel("kelvin_helmholtz", 256, STORE),
    "rayleigh_taylor_kernels": by_kernel("rayleigh_taylor", 128, STORE),
}

# No run takes over five minutes here. The manual's figures are drawn from these.
QUICK_PLANS: dict[str, Plan] = PLANS | {
    "shocks": PLANS["shocks"]
    | {"Sedov 3D": series("sedov_3d", (16, 32, 48), STORE), "Noh 3D": series("noh_3d", (16, 32, 48))},
    "noh_cost": noh_costs((16, 32, 48)),
    "sod_3d": {"CRKSPH": [Run("sod_3d", 75)]},
    "rotating_cloud": {"CRKSPH": series("rotating_cloud", (10, 14, 20), STORE)},
    "blob_2d": by_scheme("blob_2d", (32, 64, 96), ("CRKSPH", "compSPH"), STORE),
    "blob_3d": by_scheme("blob_3d", (16, 24, 30), ("CRKSPH", "compSPH"), STORE),
    "triple_point": {"CRKSPH": series("triple_point", (24, 72), STORE)},
    "kelvin_helmholtz_kernels": by_kernel("kelvin_helmholtz", 128, STORE),
    "rayleigh_taylor_kernels": by_kernel("rayleigh_taylor", 80, STORE),
}
