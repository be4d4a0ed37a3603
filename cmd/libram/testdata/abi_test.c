/* Tests libram as a C program meets it. `make test-c` runs it. */
#define _XOPEN_SOURCE 700

#include <complex.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <ram.h>

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition), exit(1)))

enum { N = 32, THREADS = 16, LONG = 256 };

static const double low = -0.31, high = 0.12;
static double complex tones[N];
static const ram_matrix tone_data = {tones, RAM_COMPLEX128, N, 1, 0, 0};

static double complex atom(double frequency, double n) { return cexp(2 * M_PI * I * frequency * n); }

static void expect_tones(const ram_result *r, double tolerance) {
	CHECK(r->code == RAM_OK && *r->message == 0 && r->size == sizeof *r);
	CHECK(r->line_count == 2 && !r->is_real);
	CHECK(fabs(r->lines[0]->frequency - low) < tolerance && fabs(r->lines[0]->amplitude - 2) < 100 * tolerance);
	CHECK(fabs(r->lines[1]->frequency - high) < tolerance && fabs(r->lines[1]->phase - M_PI / 2) < 100 * tolerance);
	ram_free(r);
}

static void expect_code(const ram_result *r, int code, const char *words) {
	if (r->code != code || !strstr(r->message, words)) {
		fprintf(stderr, "got %d \"%s\"; want %d \"%s\"\n", (int)r->code, r->message, code, words);
		exit(1);
	}
	CHECK(code >= 0 || (r->line_count == 0 && r->length == 0));
	ram_free(r);
}

static void test_layouts(void) {
	double complex by_rows[N][2], by_columns[2][N], reversed[N];
	float complex single[N];
	for (int n = 0; n < N; n++) {
		by_rows[n][0] = by_columns[0][n] = reversed[N - 1 - n] = tones[n];
		by_rows[n][1] = by_columns[1][n] = -tones[n];
		single[n] = (float complex)tones[n];
	}
	expect_tones(ram_estimate(&tone_data, NULL), 1e-9);
	expect_tones(ram_estimate(&(ram_matrix){by_rows, RAM_COMPLEX128, N, 2, 0, 0}, NULL), 1e-9);
	expect_tones(ram_estimate(&(ram_matrix){by_columns, RAM_COMPLEX128, N, 2, 16, 16 * N}, NULL), 1e-9);
	expect_tones(ram_estimate(&(ram_matrix){&reversed[N - 1], RAM_COMPLEX128, N, 1, -16, 0}, NULL), 1e-9);
	expect_tones(ram_estimate(&(ram_matrix){single, RAM_COMPLEX64, N, 1, 0, 0}, NULL), 1e-6);
}

static void test_gaps_are_filled(void) {
	int64_t indices[N];
	double complex kept[N];
	int count = 0;
	for (int n = 0; n < N; n++) {
		if (n % 5 != 1) indices[count] = n, kept[count++] = tones[n];
	}
	ram_options o = RAM_OPTIONS_INIT;
	o.indices = indices, o.index_count = count, o.length = N, o.flags = RAM_KEEP_SIGNAL;
	o.method = "ram", o.solver = "sliding", o.noise = RAM_NOISE_STD;
	const ram_result *r = ram_estimate(&(ram_matrix){kept, RAM_COMPLEX128, count, 1, 0, 0}, &o);
	CHECK(r->code == RAM_OK && r->length == N && r->observed == count && r->snapshots == 1);
	CHECK(!strcmp(r->method, "ram") && r->pass_count > 1 && !strcmp(r->passes[0]->solver, "sliding"));
	CHECK(r->passes[0]->epsilon == 1 && r->passes[1]->epsilon == 0.5 && r->passes[0]->gap <= 1e-6);
	for (int n = 0; n < N; n++) CHECK(cabs(r->signal[2 * n] + I * r->signal[2 * n + 1] - tones[n]) < 1e-6);
	CHECK(fabs(r->coefficients[0] - 2) < 1e-6 && fabs(r->coefficients[3] - 1) < 1e-6);
	expect_tones(r, 1e-7);
}

static void test_direction_and_alias(void) {
	double complex snapshot[8];
	for (int n = 0; n < 8; n++) snapshot[n] = atom(0.8 * sin(50 * M_PI / 180), n);
	ram_options o = RAM_OPTIONS_INIT;
	o.spacing = 0.8;
	const ram_result *r = ram_doa(&(ram_matrix){snapshot, RAM_COMPLEX128, 8, 1, 0, 0}, &o);
	CHECK(r->code == RAM_OK && r->line_count == 1 && r->lines[0]->alias_count == 1);
	double a = r->lines[0]->angle, b = r->lines[0]->aliases[0];
	CHECK(fabs(fmax(a, b) - 50) < 1e-6 && fabs(fmin(a, b) + 28.944) < 1e-3);
	CHECK(r->warning_count > 0 && strlen(r->warnings[0]) > 0 && !r->signal);
	CHECK(strcmp(r->warning_codes[0], "aliases") == 0);
	CHECK(r->family_count == 0 && !r->families && r->lines[0]->family == -1 && r->lines[0]->harmonic == 0);
	ram_free(r);
}

static void test_bad_data(void) {
	expect_code(ram_estimate(NULL, NULL), RAM_ERROR_DATA, "NULL");
	expect_code(ram_estimate(&(ram_matrix){NULL, RAM_FLOAT64, N, 1, 0, 0}, NULL), RAM_ERROR_DATA, "NULL");
	expect_code(ram_estimate(&(ram_matrix){NULL, RAM_FLOAT64, 0, 1, 0, 0}, NULL), RAM_ERROR_DATA, "empty");
	expect_code(ram_estimate(&(ram_matrix){tones, 0, N, 1, 0, 0}, NULL), RAM_ERROR_DATA, "type");
	expect_code(ram_estimate(&(ram_matrix){tones, RAM_FLOAT64, -1, 1, 0, 0}, NULL), RAM_ERROR_DATA, "no array");
	expect_code(ram_estimate(&(ram_matrix){tones, RAM_FLOAT64, 4, INT64_MAX, 0, 0}, NULL), RAM_ERROR_DATA, "no array");
	expect_code(ram_estimate(&(ram_matrix){tones, RAM_FLOAT64, N, 1, 1, 1}, NULL), RAM_ERROR_DATA, "bytes");
	ram_free(NULL);
}

#define EXPECT_WITH(field, value, code, words) \
	do { \
		ram_options o = RAM_OPTIONS_INIT; \
		o.field = value; \
		expect_code(ram_estimate(&tone_data, &o), code, words); \
	} while (0)

static void test_options(void) {
	EXPECT_WITH(size, 0, RAM_ERROR_OPTIONS, "RAM_OPTIONS_INIT");
	EXPECT_WITH(method, "fft", RAM_ERROR_OPTIONS, "fft");
	EXPECT_WITH(solver, "cvx", RAM_ERROR_OPTIONS, "cvx");
	EXPECT_WITH(noise_level, 0.1, RAM_ERROR_OPTIONS, "RAM_NOISE_STD");
	EXPECT_WITH(index_count, N, RAM_ERROR_OPTIONS, "NULL");
	EXPECT_WITH(rate, -1, RAM_ERROR_OPTIONS, "rate");
	EXPECT_WITH(timeout, NAN, RAM_ERROR_OPTIONS, "timeout");
	EXPECT_WITH(timeout, INFINITY, RAM_OK, "");
	EXPECT_WITH(flags, 1 << 20, RAM_ERROR_UNSUPPORTED, "too old");
	if (!strstr(ram_features(), "scs")) EXPECT_WITH(solver, "scs", RAM_ERROR_UNSUPPORTED, "SCS");

	ram_options o = RAM_OPTIONS_INIT;
	o.method = "anm", o.solver = "admm", o.max_iterations = 2;
	expect_code(ram_estimate(&tone_data, &o), RAM_TOLERANCE_MISSED, "tolerance");
	o.length = 1 << 20;
	expect_code(ram_estimate(&tone_data, &o), RAM_ERROR_MEMORY, "sliding");
}

static void test_newer_header(void) {
	struct { ram_options known; int64_t added; } newer = {RAM_OPTIONS_INIT, 0};
	newer.known.size = sizeof newer;
	expect_tones(ram_estimate(&tone_data, &newer.known), 1e-9);
	newer.added = 1;
	expect_code(ram_estimate(&tone_data, &newer.known), RAM_ERROR_UNSUPPORTED, "too old");
}

static void *cancel_soon(void *token) {
	nanosleep(&(struct timespec){0, 50000000}, NULL);
	ram_cancel(token);
	return NULL;
}

static void test_stopping(void) {
	static double noise[LONG];
	for (int n = 0; n < LONG; n++) noise[n] = rand() / (double)RAND_MAX;
	ram_matrix data = {noise, RAM_FLOAT64, LONG, 1, 0, 0};
	ram_options endless = RAM_OPTIONS_INIT;
	endless.method = "ram", endless.solver = "admm", endless.noise = RAM_NOISE_STD;
	endless.tolerance = 1e-15, endless.max_iterations = 1000000000;

	endless.timeout = 0.05;
	expect_code(ram_estimate(&data, &endless), RAM_TIMED_OUT, "time limit");

	ram_token token = {0};
	pthread_t thread;
	endless.timeout = 60, endless.token = &token;
	CHECK(pthread_create(&thread, NULL, cancel_soon, &token) == 0);
	expect_code(ram_estimate(&data, &endless), RAM_CANCELED, "canceled");
	pthread_join(thread, NULL);
	EXPECT_WITH(token, &token, RAM_CANCELED, "canceled");
	EXPECT_WITH(token, &(ram_token){0}, RAM_OK, "");
}

static void *repeat(void *serial) {
	const ram_result *want = serial;
	for (int i = 0; i < 20; i++) {
		const ram_result *r = ram_estimate(&tone_data, NULL);
		CHECK(r->line_count == 2 && r->lines[1]->frequency == want->lines[1]->frequency && r->residual_norm == want->residual_norm);
		ram_free(r);
	}
	return NULL;
}

static void test_threads(void) {
	const ram_result *serial = ram_estimate(&tone_data, NULL);
	pthread_t threads[THREADS];
	for (int i = 0; i < THREADS; i++) CHECK(pthread_create(&threads[i], NULL, repeat, (void *)serial) == 0);
	for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
	expect_tones(serial, 1e-9);
}

static void test_fork(void) {
	const ram_result *before = ram_estimate(&tone_data, NULL);
	pid_t child = fork();
	CHECK(child >= 0);
	if (child == 0) {
		alarm(30);
		expect_code(ram_estimate(&tone_data, NULL), RAM_ERROR_FORKED, "fork");
		expect_code(ram_doa(&tone_data, NULL), RAM_ERROR_FORKED, "fork");
		ram_tracker tracker = RAM_TRACKER_INIT;
		expect_code(ram_track_estimate(&tracker, &tone_data, NULL), RAM_ERROR_FORKED, "fork");
		ram_tracker_close(&tracker);
		expect_tones(before, 1e-9);
		_exit(0);
	}
	int status;
	CHECK(waitpid(child, &status, 0) == child && status == 0);
	ram_free(before);
	expect_tones(ram_estimate(&tone_data, NULL), 1e-9);
}

static void test_tracker(void) {
	ram_tracker tracker = RAM_TRACKER_INIT;
	double complex frame[N];
	/* The lower tone glides, and is missing from the first frame, so it gets the second number. */
	for (int k = 0; k < 6; k++) {
		for (int n = 0; n < N; n++) frame[n] = (k > 0) * atom(low + 0.004 * k, n) + atom(high, n);
		const ram_result *r = ram_track_estimate(&tracker, &(ram_matrix){frame, RAM_COMPLEX128, N, 1, 0, 0}, NULL);
		CHECK(r->code == RAM_OK && r->line_count == 1 + (k > 0) && r->lines[r->line_count - 1]->track == 1);
		CHECK(k == 0 || (r->lines[0]->track == 2 && fabs(r->lines[0]->frequency - low - 0.004 * k) < 1e-9));
		ram_free(r);
	}
	const ram_matrix wider = {tones, RAM_COMPLEX128, N / 2, 2, 0, 0};
	expect_code(ram_track_estimate(&tracker, &wider, NULL), RAM_ERROR_DATA, "columns is 2");
	expect_code(ram_track_doa(&tracker, &tone_data, NULL), RAM_ERROR_OPTIONS, "follows frequencies");
	expect_code(ram_track_estimate(&tracker, NULL, NULL), RAM_ERROR_DATA, "NULL");

	ram_tracker copy = tracker, unset = {0}, array = RAM_TRACKER_INIT;
	ram_tracker_close(&tracker);
	ram_tracker_close(&tracker);
	ram_tracker_close(NULL);
	expect_code(ram_track_estimate(&tracker, &tone_data, NULL), RAM_ERROR_OPTIONS, "closed");
	expect_code(ram_track_estimate(&copy, &tone_data, NULL), RAM_ERROR_OPTIONS, "closed");
	expect_code(ram_track_estimate(&unset, &tone_data, NULL), RAM_ERROR_OPTIONS, "RAM_TRACKER_INIT");
	expect_code(ram_track_estimate(NULL, &tone_data, NULL), RAM_ERROR_OPTIONS, "NULL");
	array.hop = -1;
	expect_code(ram_track_doa(&array, &tone_data, NULL), RAM_ERROR_OPTIONS, "negative");
	array.hop = 0;
	const ram_result *r = ram_track_doa(&array, &tone_data, NULL);
	ram_tracker_close(&array);
	CHECK(r->line_count == 2 && r->lines[0]->track == 1 && r->lines[1]->track == 2);
	ram_free(r);
	r = ram_estimate(&tone_data, NULL);
	CHECK(r->lines[0]->track == 0);
	ram_free(r);
}

static void test_axes_and_sensing(void) {
	enum { ROWS = 6, COLUMNS = 5, CELLS = ROWS * COLUMNS, PILOTS = 20 };
	double complex plane[CELLS], sensing[PILOTS][CELLS], pilots[PILOTS] = {0};
	for (int n = 0; n < CELLS; n++) {
		plane[n] = atom(high, n / COLUMNS) * atom(low, n % COLUMNS);
		for (int m = 0; m < PILOTS; m++) pilots[m] += (sensing[m][n] = atom(sqrt(m + 1.5), n * n)) * plane[n];
	}
	ram_options o = RAM_OPTIONS_INIT;
	o.shape = (int64_t[]){ROWS, COLUMNS}, o.shape_count = 2, o.flags = RAM_KEEP_SIGNAL;
	o.rates = (double[]){10, 1}, o.rates_count = 2;
	ram_matrix data = {plane, RAM_COMPLEX128, CELLS, 1, 0, 0};
	for (int sensed = 0; sensed < 2; sensed++) {
		const ram_result *r = ram_estimate(&data, &o);
		CHECK(r->code == RAM_OK && r->line_count == 1 && r->length == CELLS && r->observed == data.rows);
		CHECK(r->shape_count == 2 && r->shape[1] == COLUMNS && r->lines[0]->frequencies_count == 2);
		CHECK(fabs(r->lines[0]->frequencies[0] - 10 * high) < 1e-6 && fabs(r->lines[0]->frequencies[1] - low) < 1e-6);
		CHECK(cabs(r->signal[2 * 23] + I * r->signal[2 * 23 + 1] - plane[23]) < 1e-6);
		ram_free(r);
		o.sensing = (const double *)sensing, o.sensing_rows = PILOTS, o.sensing_columns = CELLS;
		data.values = pilots, data.rows = PILOTS;
	}
	o.sensing_columns = 0;
	expect_code(ram_estimate(&data, &o), RAM_ERROR_OPTIONS, "sensing cannot be 20×0");
	o.sensing = NULL;
	expect_code(ram_estimate(&data, &o), RAM_ERROR_OPTIONS, "sensing is NULL");
}

int main(void) {
	alarm(120); /* a hang is a failure */
	CHECK(ram_abi_version() == RAM_ABI_VERSION);
	for (int n = 0; n < N; n++) tones[n] = 2 * atom(low, n) + I * atom(high, n);
	test_layouts();
	test_gaps_are_filled();
	test_direction_and_alias();
	test_axes_and_sensing();
	test_tracker();
	test_bad_data();
	test_options();
	test_newer_header();
	test_stopping();
	test_threads();
	test_fork();
	printf("ok: libram [%s]\n", ram_features());
	return 0;
}
