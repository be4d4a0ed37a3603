//go:build cgo && unix

// The public functions. They are in C so that a forked child, in which the Go
// runtime has lost its threads and would hang, never enters Go.

#include <pthread.h>
#include <stdlib.h>

#include "_cgo_export.h"
#include "ram.h"

#define FAILURE(error, text) {.size = sizeof(ram_result), .code = error, .message = text, .method = "", .status = ""}

static const ram_result forked_result = FAILURE(RAM_ERROR_FORKED,
	"ram: this process was forked after libram was loaded, and the Go runtime does not survive fork; "
	"use threads, start workers with exec (in Python, the \"spawn\" start method), or load libram only after the fork");
static const ram_result memory_result = FAILURE(RAM_ERROR_MEMORY, "ram: there is no memory for the result");

// Written only in a new child, which has one thread.
static int forked;

static void note_fork(void) { forked = 1; }

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, note_fork); }

static const ram_result *run(const ram_matrix *data, const ram_options *options, int is_array) {
	if (forked) return &forked_result;
	const ram_result *result = gridlessRun((ram_matrix *)data, (ram_options *)options, is_array);
	return result ? result : &memory_result;
}

const ram_result *ram_estimate(const ram_matrix *data, const ram_options *options) { return run(data, options, 0); }

const ram_result *ram_doa(const ram_matrix *data, const ram_options *options) { return run(data, options, 1); }

static const ram_result *track(ram_tracker *tracker, const ram_matrix *frame, const ram_options *options,
	int is_array) {
	if (forked) return &forked_result;
	const ram_result *result = gridlessTrack(tracker, (ram_matrix *)frame, (ram_options *)options, is_array);
	return result ? result : &memory_result;
}

const ram_result *ram_track_estimate(ram_tracker *tracker, const ram_matrix *frame, const ram_options *options) {
	return track(tracker, frame, options, 0);
}

const ram_result *ram_track_doa(ram_tracker *tracker, const ram_matrix *frame, const ram_options *options) {
	return track(tracker, frame, options, 1);
}

void ram_tracker_close(ram_tracker *tracker) {
	if (!forked) gridlessCloseTracker(tracker);
}

void ram_free(const ram_result *result) {
	if (result != &forked_result && result != &memory_result) free((void *)result);
}

void ram_cancel(ram_token *token) {
	if (token) __atomic_store_n(&token->state, 1, __ATOMIC_SEQ_CST);
}

int ram_abi_version(void) { return RAM_ABI_VERSION; }

const char *ram_features(void) {
	static const char list[] = ""
#ifdef GRIDLESS_OPENBLAS
		" openblas"
#endif
#ifdef GRIDLESS_SCS
		" scs"
#endif
		;
	return list + (sizeof list > 1);
}
