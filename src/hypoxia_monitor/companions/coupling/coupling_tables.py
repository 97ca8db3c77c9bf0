"""The tables of the coupling analysis."""

from collections.abc import Iterator, Sequence
from functools import partial

from threadpoolctl import threadpool_limits

from hypoxia_monitor.analysis.sheets import Sheet
from hypoxia_monitor.companions.coupling import coupling_report
from hypoxia_monitor.companions.coupling.coupling_study import (
    Coupled,
    CouplingOptions,
    couple_entry,
)
from hypoxia_monitor.companions.coupling.maths.spectra import BandSpectrum
from hypoxia_monitor.companions.shared.comparison import Observation, compare, wilcoxon
from hypoxia_monitor.companions.shared.findings import Findings
from hypoxia_monitor.companions.shared.pages import Compared, conclude, series_of
from hypoxia_monitor.companions.shared.study import PART_COLUMNS, Study

_LINK = (*PART_COLUMNS, "low_hz", "high_hz", "driver", "driven")
_TEST = ("strength", "level", "p", "significant")
_CHECKS = ("peak_delay_s", "phase_locking", "separable")
_INFLUENCE = (*_TEST, "delay_s", *_CHECKS, "delay_low_s", "delay_high_s")
_PAIR = (*PART_COLUMNS, "x", "y")
_SPECTRUM = ("frequency_hz", "power_x", "power_y", "coherence", "level", "overall_level")

Rows = Iterator[Sequence[object]]


def analyse_coupling(study: Study, options: CouplingOptions) -> Findings:
    # The products are small, and BLAS's threads would spin for each other on a busy computer.
    with threadpool_limits(1, "blas"):
        results = study.gather(partial(couple_entry, study, options))
    contrasts = compare(study, (o for result in results for o in _observations(result)), wilcoxon)
    series = series_of(study, results)
    band_columns = (*_PAIR, "low_hz", "high_hz", "n_windows", *BandSpectrum._fields)
    return conclude(
        "coupling",
        "Slow-wave coupling",
        study,
        options=options,
        facts=[
            ("Window", f"{options.window_s:g} s"),
            ("Increment", f"{options.tau_s:g} s"),
            ("Surrogates", f"{options.surrogates}, seed {study.choices.seed}"),
        ],
        sheets={
            "coupling": Sheet((*_LINK, *_INFLUENCE), partial(_links, results)),
            "delays": Sheet((*_LINK, "delay_s", "strength"), partial(_delays, results)),
            "spectra": Sheet((*_PAIR, *_SPECTRUM), partial(_spectra, results)),
            "bands": Sheet(band_columns, partial(_bands, results)),
        },
        compared=Compared(("channels", "band", "measure"), contrasts),
        summary=[line for each in series for line in coupling_report.headlines(each)],
        sections=partial(coupling_report.sections, study, series),
    )


def _links(results: list[Coupled]) -> Rows:
    for result in results:
        for band, driver, driven, influence in result.links:
            test, checks = ([getattr(influence, n) for n in names] for names in (_TEST, _CHECKS))
            delay_s, *interval_s = influence.delay or (None, None, None)
            yield (*result.part, *band, driver, driven, *test, delay_s, *checks, *interval_s)


def _delays(results: list[Coupled]) -> Rows:
    for result in results:
        for band, driver, driven, influence in result.links:
            for values in zip(
                influence.delays_s.tolist(), influence.strengths.tolist(), strict=True
            ):
                yield (*result.part, *band, driver, driven, *values)


def _spectra(results: list[Coupled]) -> Rows:
    for part, pair, spectra, levels, *_ in results:
        columns = (spectra.frequencies, *spectra.power, spectra.coherence)
        for values in zip(*(column.tolist() for column in columns), strict=True):
            yield (*part, *pair, *values, *levels)


def _bands(results: list[Coupled]) -> Rows:
    for result in results:
        for band, values in result.bands.items():
            yield (*result.part, *result.pair, *band, result.spectra.n_windows, *values)


def _observations(result: Coupled) -> Iterator[Observation]:
    pair = "-".join(result.pair)
    for band, driver, driven, influence in result.links:
        key = (f"{driver} to {driven}", str(band), "strength")
        yield Observation(result.part, key, [influence.strength])
    for band, values in result.bands.items():
        for measure in ("coherence", "power_x", "power_y"):
            yield Observation(result.part, (pair, str(band), measure), [getattr(values, measure)])
