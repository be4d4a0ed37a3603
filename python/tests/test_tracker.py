import pickle

import gridless
import numpy as np
import pytest
from signals import snapshots_from, tones

FRAME, FRAMES = 128, 16


def crossing():
    """Two tones that swap 0.18 and 0.22 cycles a sample, in noise."""
    t = np.arange(FRAME * FRAMES)
    sweep = 0.02 * t * (t / len(t) - 1)
    y = np.exp(2j * np.pi * (0.2 * t + sweep)) + np.exp(2j * np.pi * (0.2 * t - sweep))
    return y + np.random.default_rng(1).normal(0, 0.1, (len(t), 2)) @ [1, 1j]


def numbers(result):
    return [line.track for line in result.lines]


def test_tones_keep_their_numbers_through_a_crossing():
    with gridless.Tracker() as tracker:
        results = [tracker.estimate(y, rate=10) for y in crossing().reshape(-1, FRAME)]
    assert (numbers(results[0]), numbers(results[-1])) == ([1, 2], [2, 1])
    assert "track" in repr(results[-1])
    assert pickle.loads(pickle.dumps(results)) == results
    frames = gridless.estimate_frames(crossing(), FRAME, rate=10, track=True)
    assert [frame.result for frame in frames] == results


def test_lines_have_no_track_unless_they_are_tracked():
    result = next(gridless.estimate_frames(crossing(), FRAME)).result
    assert numbers(result) == [None, None] and "track" not in repr(result)


def test_a_source_keeps_its_number_for_as_long_as_the_fade():
    seen, silent = snapshots_from(20, range(6), 10), np.zeros((6, 20))
    y = np.hstack([seen, seen, silent, seen])
    for fade, last in (2, 1), (1, 2):
        frames = gridless.doa_frames(y, 10, track=True, fade=fade)
        assert [numbers(f.result) for f in frames] == [[1], [1], [], [], [last]]


def test_bad_use_is_named():
    tracker, y = gridless.Tracker(), tones()
    tracker.estimate(y)
    with pytest.raises(ValueError, match="columns is 2"):
        tracker.estimate(tones(snapshots=2))
    with pytest.raises(gridless.OptionError, match="follows frequencies"):
        tracker.doa(y)
    with pytest.raises(TypeError, match="pickled"):
        pickle.dumps(tracker)
    assert numbers(tracker.estimate(y)) == [1, 2, 3]
    tracker.close()
    tracker.close()
    with pytest.raises(gridless.OptionError, match="closed"):
        tracker.estimate(y)
    with pytest.raises(gridless.OptionError, match="hop"):
        gridless.Tracker(hop=0)
    with pytest.raises(gridless.OptionError, match="add track"):
        gridless.estimate_frames(y, 32, fade=3)
    with pytest.raises(TypeError, match="estimate_frames"):
        gridless.estimate(y, track=True)
