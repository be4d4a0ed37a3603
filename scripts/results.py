"""Prints the tables of docs/measurements/results.md: `ram` on public recordings.

Each series also goes through Welch's method, or at uneven times through a Lomb-Scargle
periodogram. Those read the files here, and share no code with `ram`.
"""

import argparse
import csv
import json
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from astropy.timeseries import LombScargle
from numpy.typing import NDArray
from scipy import io, signal

Array = NDArray[Any]
# Frequencies, and the power at each.
Spectrum = tuple[Array, Array]
# A place, such as a frequency or an angle, and its strength.
Peak = tuple[float, float]

# A peak must rise so many decibels above the valley that parts it from a higher one.
PROMINENCE = 6
# Each spectrum is evaluated so many times a bin.
PADDING = 16
# Codes that only say how a file was read.
NOTES = {
    "channels",
    "column_chosen",
    "column_left_out",
    "errors_chosen",
    "rate_chosen",
    "times_chosen",
    "times_repeat",
    "times_sorted",
    "variable_chosen",
}


def welch(y: Array, rate: float, segments: int = 8) -> Spectrum:
    """The segments overlap by half, and have a Hann window. Real data loses its mean."""
    real = not np.iscomplexobj(y)
    y = np.ravel(y - np.mean(y) if real else y)
    length = 2 * len(y) // (segments + 1)
    f, power = signal.welch(
        y,
        rate,
        nperseg=length,
        nfft=PADDING * length,
        detrend=False,
        return_onesided=real,
    )
    return np.sort(f), power[np.argsort(f)]


def of_array(rate: float, segments: int = 8) -> Callable[[Path], Spectrum]:
    return lambda path: welch(np.load(path), rate, segments)


def of_sound(count: int | None = None) -> Callable[[Path], Spectrum]:
    def spectrum(path: Path) -> Spectrum:
        rate, y = io.wavfile.read(path)
        return welch(y[:count].astype(float), rate)

    return spectrum


def of_dates(
    header: int, form: str, days: float, count: int | None = None, segments: int = 8
) -> Callable[[Path], Spectrum]:
    """In cycles per so many days. Gaps are bridged by straight lines."""

    def spectrum(path: Path) -> Spectrum:
        lines = path.read_text(encoding="utf-8").splitlines()[header:][:count]
        rows = [row for row in csv.reader(lines) if row and row[1]]
        dates = [datetime.strptime(row[0] + "Z", form + "%z") for row in rows]
        t = np.array([date.timestamp() for date in dates]) / 86400 / days
        step = float(np.median(np.diff(t)))
        grid = np.arange(t[0], t[-1] + step / 2, step)
        y = np.interp(grid, t, [float(row[1]) for row in rows])
        return welch(y, 1 / step, segments)

    return spectrum


def of_times(
    highest: float, header: int = 0, delimiter: str | None = None, errors: bool = True
) -> Callable[[Path], Spectrum]:
    """The columns are times, values and errors."""

    def spectrum(path: Path) -> Spectrum:
        columns = range(3 if errors else 2)
        table = np.loadtxt(path, delimiter=delimiter, skiprows=header, usecols=columns)
        f, power = LombScargle(*table.T).autopower(
            maximum_frequency=highest, samples_per_peak=PADDING
        )
        return f, power

    return spectrum


def of_phosphorus(path: Path) -> Spectrum:
    return welch(np.loadtxt(path) @ np.array([1, 1j]), 10_000)


def of_hammer(path: Path) -> Spectrum:
    return welch(io.loadmat(path)["Time_chan_2"], 1280)


def of_scope(path: Path) -> Spectrum:
    y = np.loadtxt(path, delimiter=",", skiprows=15, usecols=1)
    return welch(y, 1e9, segments=1)


@dataclass
class Record:
    name: str  # with the unit of the values
    arguments: str
    reference: Sequence[float]
    within: float  # how near a line or a peak must be, in frequency or in degrees
    digits: int
    spectrum: Callable[[Path], Spectrum] | None = None
    periods: bool = False  # whether the values are periods

    def shown(self, values: Iterable[float | None]) -> str:
        return ", ".join(
            "**missed**" if value is None else f"{value:z.{self.digits}f}"
            for value in values
        )

    def matched(self, peaks: Sequence[Peak]) -> str:
        """For each reference value, the strongest peak that is near enough."""

        def match(value: float) -> float | None:
            place = 1 / value if self.periods else value
            near = [peak for peak in peaks if abs(peak[0] - place) <= self.within]
            if not near:
                return None
            best = max(near, key=lambda peak: peak[1])[0]
            return 1 / best if self.periods else best

        return self.shown(map(match, self.reference))


TIDES = [0.0387307, 0.0417807, 0.0789992, 0.0805114, 0.0833333]
PLANETS = [12.458, 41.763, 75.74, 1207]
HD164922 = "hd164922.txt --columns mnvel --errors errvel --group tel"

# fmt: off
SERIES = [
    Record("Sea level, cycles an hour", "halifax_2003.csv --time-unit h", TIDES, 3e-4, 6,
           of_dates(8, "%Y/%m/%d %H:%M", 1 / 24)),
    Record("CO₂, cycles a year", "co2.csv --time-unit y", [1, 2], 0.05, 4, of_dates(1, "%Y%m%d", 365.25)),
    Record("Two years of temperatures, cycles a year", "melbourne.csv --time-unit y --count 730", [1], 0.25, 2,
           of_dates(1, "%Y-%m-%d", 365.25, 730, segments=1)),
    Record("Taxi passengers, days", "taxi.csv", [1, 7], 0.01, 3, of_dates(1, "%Y-%m-%d %H:%M:%S", 1), True),
    Record("Mains for a second, Hz", "mains.wav --count 400", [50.03, 150.09], 1, 2, of_sound(400)),
    Record("Mains for eight minutes, Hz", "mains.wav", [50], 0.05, 3, of_sound()),
    Record("A sung E4, Hz", "soprano.wav", [329.6, 659.2, 988.8], 30, 1, of_sound()),
    Record("A vibraphone, Hz", "vibraphone.wav", [1054, 2109, 3163, 4217], 5, 1, of_sound()),
    Record("A brain rhythm, Hz", "beta.npy --rate 1000", [17.5], 4, 1, of_array(1000)),
    Record("An impact test, Hz", "hammer.mat --var Time_chan_2", [34.05, 212.09, 579], 2, 2, of_hammer),
    Record("Phosphorus NMR, Hz", "fid31p.txt --iq --rate 10000", [0, 354, 420.6, 578, 811.1], 20, 1, of_phosphorus),
    Record("Carbon NMR, Hz", "gaba13c.npy --rate 27573.5294", [-11679.6, -8353.7, -7004.1, -6378.7, 11506], 10, 1,
           of_array(27573.5294)),
    Record("A converter, Hz", "scope.csv --columns CH1", [200_000], 20_000, 0, of_scope),
    Record("A radar's chirp, cycles a sample", "sirad30.npy", [-0.125], 0.02, 3, of_array(1, segments=1)),
    Record("A microstrip, ns", "microstrip.npy --rate 1000", [-0.7], 0.2, 2, of_array(1000)),
    Record("51 Pegasi, days", "51peg.rv", [4.231], 5e-4, 4, of_times(5.5), True),
    Record("HD 164922, days", HD164922, PLANETS, 1e-4, 2, of_times(5.5, 1), True),
    Record("The same in a band", HD164922 + " --band 0:0.5", PLANETS, 1e-4, 2, of_times(0.5, 1), True),
    Record("A variable star, cycles a day", "linear11375941.csv --band 0:25", [24 / 2.58014], 5e-4, 5,
           of_times(25, 1, ",")),
    Record("A Kepler star, cycles a day", "kic9651065.txt --band 0:45",
           [17.69942, 19.47768, 21.71214, 22.6943, 30.8019], 5e-4, 5, of_times(45, errors=False)),
]

ARRAYS = [
    Record("An 86-element radar", "radar86.npy", [0, 7], 2, 1),
    Record("Its first 10 elements", "radar86.npy --count 10", [0, 7], 2, 1),
    Record("A radio telescope", "lofar.npy --positions lofar_positions.csv --carrier 68359375 --covariance 195000",
           [150, 154, 352.4], 2, 1),
    Record("A Bluetooth beacon", "bluetooth.npy --circle 0.05958 --carrier 2.4025e9", [45], 10, 1),
    Record("Three talkers", "microphones/3_at_150cm.wav --positions microphones/positions.csv", [180, 225, 270], 10, 1),
    Record("Infrasound", "infrasound.npy --positions infrasound_positions.csv --rate 100", [131.8], 10, 1),
]
# fmt: on

# Rates that give bins along the chirps and the samples, and cycles an antenna between.
CUBE = "radar_cube.npy --axes 1,2,3 --rates 128,1,128"
TARGETS = [(7, 0.062, 60), (-6, -0.141, 61), (-10, -0.109, 60), (0, 0.02, 107)]


def peaks_of(spectrum: Spectrum) -> list[Peak]:
    f, power = spectrum
    levels = 10 * np.log10(np.maximum(power, np.finfo(float).tiny))
    found, _ = signal.find_peaks(levels, prominence=PROMINENCE)
    return [(float(f[i]), float(power[i])) for i in found]


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_heading(*names: str) -> None:
    print_row(*names)
    print("|---" * len(names) + "|")


def direction(source: dict[str, Any]) -> float:
    """A row of sensors gives an angle from broadside, and any other array an azimuth."""
    azimuth = source.get("azimuth")
    return float(source["angle"] if azimuth is None else azimuth)


def warnings(report: dict[str, Any]) -> str:
    return ", ".join(f"`{c}`" for c in sorted(set(report["warning_codes"]) - NOTES))


@dataclass
class Runner:
    ram: Path
    folder: Path

    def report(self, command: str, arguments: str) -> dict[str, Any]:
        line = [str(self.ram), command, *arguments.split(), "--json"]
        run = subprocess.run(line, cwd=self.folder, capture_output=True, check=False)
        if run.returncode != 0:
            sys.exit(f"ram {command} {arguments}: {run.stderr.decode()}")
        report: dict[str, Any] = json.loads(run.stdout)
        return report

    def series(self) -> None:
        names = "Reference", "Gridless", "Welch", "Lines/peaks", "Warnings"
        print_heading("Record", "`ram estimate`", *names)
        for r in SERIES:
            assert r.spectrum is not None
            report = self.report("estimate", r.arguments)
            lines = [(x["mean_frequency"], x["share"]) for x in report["lines"]]
            peaks = peaks_of(r.spectrum(self.folder / r.arguments.split()[0]))
            values = r.shown(r.reference), r.matched(lines), r.matched(peaks)
            counts = f"{len(lines)}/{len(peaks)}"
            print_row(r.name, f"`{r.arguments}`", *values, counts, warnings(report))

    def arrays(self) -> None:
        names = "Reference", "Gridless", "Sources", "Warnings"
        print_heading("Record", "`ram doa`", *names)
        for r in ARRAYS:
            report = self.report("doa", r.arguments)
            lines = report["lines"]
            found = r.matched([(direction(x), x["amplitude"]) for x in lines])
            values = r.shown(r.reference), found, len(lines), warnings(report)
            print_row(r.name, f"`{r.arguments}`", *values)

    def cube(self) -> None:
        report = self.report("estimate", CUBE)
        rates = np.array(report["rates"])
        bins = rates / report["shape"]
        count = f"Gridless, of {len(report['lines'])} lines {warnings(report)}"
        print_heading("An FFT's peak", count.strip())
        for target in TARGETS:
            near = []
            for line in report["lines"]:
                apart = np.subtract(line["frequencies"], target)
                if np.all(np.abs((apart + rates / 2) % rates - rates / 2) <= bins):
                    near.append(line)
            found = "**missed**"
            if near:
                best = max(near, key=lambda line: line["share"])["frequencies"]
                found = f"{best[0]:.2f}, {best[1]:.3f}, {best[2] % rates[2]:.2f}"
            print_row(", ".join(map(str, target)), found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ram", type=Path, help="the command")
    parser.add_argument("folder", type=Path, help="the folder of the recordings")
    arguments = parser.parse_args()
    if not arguments.folder.is_dir():
        parser.error(f"there is no folder {arguments.folder}")
    runner = Runner(arguments.ram.resolve(), arguments.folder)
    for table in runner.series, runner.arrays, runner.cube:
        table()
        print()


if __name__ == "__main__":
    main()
