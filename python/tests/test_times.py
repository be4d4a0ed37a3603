"""Uneven times, errors and groups, from Python and from C."""

import subprocess
from pathlib import Path

import gridless
import numpy as np
import pytest
from gridless import _library

TESTS = Path(__file__).parent
FREQUENCY = 0.21


def observed():
    """Return times, errors, groups and values, with errors that differ a hundredfold."""
    rng = np.random.default_rng(5)
    t = np.arange(120) + 0.6 * rng.random(120)
    t -= t[0]
    errors, group = np.tile([0.003, 0.3, 0.3], 40), np.arange(120) % 2
    noise = errors * rng.standard_normal(120)
    return t, errors, group, np.cos(2 * np.pi * FREQUENCY * t + 1) + 5 * group + noise


def assert_tone(result, unit=1, phase=1):
    (line,) = (line for line in result.lines if line.frequency)
    assert line.frequency * unit == pytest.approx(FREQUENCY, abs=4e-5)
    assert np.exp(1j * line.phase) == pytest.approx(np.exp(1j * phase), abs=0.01)


def test_unsorted_julian_dates_with_errors_and_labels():
    t, errors, group, y = observed()
    order = np.random.default_rng(1).permutation(len(t))
    labels = ["ab"[g] for g in group[order]]
    times = t[order] + 2_460_000
    assert_tone(
        gridless.estimate(y[order], times=times, errors=errors[order], group=labels)
    )


def test_dates_count_in_seconds():
    t, errors, group, y = observed()
    durations = (t * 1e9).astype("timedelta64[ns]")
    for times in (durations, np.datetime64("2024-03-01") + durations):
        assert_tone(gridless.estimate(y, times=times, errors=errors, group=group))
    times[3] = np.datetime64("NaT", "ns")
    with pytest.raises(ValueError, match="NaT"):
        gridless.estimate(y, times=times)


def test_frames_have_their_own_times():
    t, errors, group, y = observed()
    frames = list(
        gridless.estimate_frames(y, 80, 40, times=t, errors=errors, group=group)
    )
    assert [frame.start for frame in frames] == [0, 40]
    for frame in frames:
        assert_tone(frame.result, phase=1 + 2 * np.pi * FREQUENCY * t[frame.start])


def test_outliers_are_rows_of_the_data_after_start():
    t, errors, group, y = observed()
    y[70] += 500
    options = {"times": t, "errors": errors, "group": group}
    assert list(gridless.estimate(y, start=20, **options).outliers) == [70]


class Indexed:
    """What gridless needs of a pandas Series."""

    def __init__(self, values, index):
        self.values, self.index = values, index

    def __array__(self, dtype=None, copy=None):
        return self.values


def test_an_even_index_gives_a_grid():
    y = np.cos(2 * np.pi * FREQUENCY * np.arange(24) + 1)
    series = Indexed(y, np.datetime64("2024-03-01T00", "h") + np.arange(24))
    assert gridless.estimate(series) == gridless.estimate(y, rate=1 / 3600)
    assert gridless.estimate(series, rate=24) == gridless.estimate(y, rate=24)


def test_pandas():
    pd = pytest.importorskip("pandas")
    t, errors, group, y = observed()
    index = pd.Timestamp("2024-03-29", tz="Europe/Oslo") + pd.to_timedelta(t, unit="h")
    table = pd.DataFrame({"y": y, "err": errors, "tel": group}, index=index)
    known = {"errors": table.err, "group": table.tel}
    for data in (table.y, table[["y"]], table.y.astype("Float64")):
        assert_tone(gridless.estimate(data, **known), unit=3600)
    assert_tone(gridless.estimate(y, times=index.to_series(), **known), unit=3600)
    assert_tone(next(gridless.estimate_frames(table.y, 120, **known)).result, unit=3600)
    y = np.cos(2 * np.pi * FREQUENCY * np.arange(24) + 1)
    daily = pd.Series(y, pd.period_range("2024-01-01", periods=24, freq="D"))
    assert_tone(gridless.estimate(daily), unit=86400)
    assert_tone(gridless.estimate(pd.Series(y)))


def test_c(tmp_path):
    library, program = tmp_path / "libram.so.1", tmp_path / "times"
    library.symlink_to(_library.load()._name)
    c = ["cc", TESTS / "testdata/times.c", "-I", TESTS.parents[1] / "cmd/libram"]
    subprocess.run([*c, library, f"-Wl,-rpath,{tmp_path}", "-o", program], check=True)
    t, errors, group, y = observed()
    stdin = b"".join(a.tobytes() for a in (y, t, errors, group.astype(np.int64)))
    _offset, frequency = subprocess.check_output([program], input=stdin).split()
    assert float(frequency) == pytest.approx(FREQUENCY, abs=4e-5)
