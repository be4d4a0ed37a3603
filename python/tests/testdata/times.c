/* Reads 120 values, then their times, errors and groups, and prints each line's frequency. */
#include <stdio.h>

#include <ram.h>

enum { ROWS = 120 };

int main(void) {
	static struct {
		double values[ROWS], times[ROWS], errors[ROWS];
		int64_t group[ROWS];
	} in;
	if (fread(&in, sizeof in, 1, stdin) != 1) {
		return 1;
	}
	ram_options options = {.size = sizeof options, .times = in.times, .errors = in.errors, .group = in.group};
	options.times_count = options.errors_count = options.group_count = ROWS;
	const ram_result *r = ram_estimate(&(ram_matrix){in.values, RAM_FLOAT64, ROWS, 1, 0, 0}, &options);
	for (int64_t k = 0; k < r->line_count; k++) {
		printf("%.17g\n", r->lines[k]->frequency);
	}
	int failed = r->code != RAM_OK;
	ram_free(r);
	return failed;
}
