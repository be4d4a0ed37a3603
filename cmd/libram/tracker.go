//go:build cgo && unix

package main

// #include "ram.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gridless-dsp/gridless/ram"
)

// closedHandle marks a ram_tracker that was closed. One that has had no frame yet has 0.
const closedHandle = -1

// trackers holds the state of the open trackers, which C may not point to. A handle is never used twice, so a copy of a
// closed tracker finds nothing. The lock also guards the handle in each ram_tracker.
var trackers = struct {
	sync.Mutex
	open map[C.int64_t]*ram.Tracker
	last C.int64_t
}{open: map[C.int64_t]*ram.Tracker{}}

// gridlessTrack is gridlessRun for a tracker's next frame.
//
//export gridlessTrack
func gridlessTrack(given *C.ram_tracker, data *C.ram_matrix, options *C.ram_options, isArray C.int) *C.ram_result {
	tracker, err := findTracker(given)
	if err != nil {
		return export(nil, optionsError{err})
	}
	next := tracker.Estimate
	if isArray != 0 {
		next = tracker.DOA
	}
	return run(func(ctx context.Context, frame mat.CMatrix, settings *ram.Settings) (*ram.Result, error) {
		result, err := next(ctx, frame, settings)
		if errors.Is(err, ram.ErrSettings) {
			err = optionsError{err}
		}
		return result, err
	}, data, options)
}

// findTracker returns the state of a ram_tracker, which it makes at the first frame.
func findTracker(given *C.ram_tracker) (*ram.Tracker, error) {
	trackers.Lock()
	defer trackers.Unlock()
	switch {
	case given == nil:
		return nil, errors.New("ram: the tracker is NULL")
	case !isInitialised(given):
		return nil, fmt.Errorf("ram: the tracker's size is %d; start it from RAM_TRACKER_INIT", given.size)
	case given.hop < 0 || given.fade < 0:
		return nil, fmt.Errorf("ram: the hop is %d and the fade %d; neither may be negative", given.hop, given.fade)
	case given.handle == 0:
		trackers.last++
		given.handle = trackers.last
		trackers.open[given.handle] = &ram.Tracker{Hop: toInt(given.hop), Fade: toInt(given.fade)}
	}
	if tracker := trackers.open[given.handle]; tracker != nil {
		return tracker, nil
	}
	return nil, errors.New("ram: the tracker is closed; start a new one for more frames")
}

func isInitialised(given *C.ram_tracker) bool {
	return given.size >= C.sizeof_ram_tracker && given.size <= maxOptionsSize
}

//export gridlessCloseTracker
func gridlessCloseTracker(given *C.ram_tracker) {
	trackers.Lock()
	defer trackers.Unlock()
	if given != nil && isInitialised(given) {
		delete(trackers.open, given.handle)
		given.handle = closedHandle
	}
}
