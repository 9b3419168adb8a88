"""Each study's report: it reads the study's runs, and adds rows and a figure to the sheet."""

from collections.abc import Callable

from . import appendices, mixing, shocks, smooth
from .plan import Plan
from .sheet import Sheet

REPORTS: dict[str, Callable[[Plan, Sheet], None]] = {
    report.__name__: report
    for report in (
        smooth.kidder,
        smooth.sound_wave,
        smooth.hydrostatic_box,
        shocks.sod_3d,
        shocks.shocks,
        shocks.double_blast,
        smooth.gresho,
        smooth.yee,
        mixing.kelvin_helmholtz,
        mixing.rayleigh_taylor,
        shocks.shearing_noh,
        mixing.blob_2d,
        mixing.blob_3d,
        mixing.triple_point,
        appendices.rotating_cloud,
        appendices.interpolation,
        appendices.sedov_kernels,
        appendices.kelvin_helmholtz_kernels,
        appendices.rayleigh_taylor_kernels,
        appendices.noh_cost,
    )
}
