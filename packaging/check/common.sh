# What the checks of the archive and the images share. Each finds two tones half an FFT bin apart.
set -euo pipefail

check=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)

fail() { echo "FAILED: $*" >&2; exit 1; }
pass() { echo "ok: $*"; }

# expect_tones runs a command that prints the frequencies that it finds, each at the start of a line.
expect_tones() {
	local output found
	output=$("$@") || fail "$*"
	found=$(LC_ALL=C awk '/^[0-9]/ { printf "%.0f ", $1 }' <<<"$output")
	[ "$found" = "100 108 " ] || fail "$*: want lines at 100 and 108, but got: $output"
}

# frequencies_by runs the ram command $1 on a new file, with the flags that follow.
frequencies_by() {
	"$1" simulate --frequencies 100,108 --rate 1000 --phases 0,1 --noise-std 0.01 tones.npy >/dev/null 2>&1 &&
		"$1" estimate tones.npy --rate 1000 --json "${@:2}" | grep -o '"frequency": *[0-9.]*' | sed 's/.*: *//'
}

# check_ram tests the ram in the directory $1.
check_ram() {
	"$1/ram" version
	expect_tones frequencies_by "$1/ram"
	expect_tones frequencies_by "$1/ram" --solver scs
	pass "ram estimate, with the default solver and with --solver scs"
}

# check_commands tests the ram and ram-bench in the directory $1.
check_commands() {
	check_ram "$1"
	"$1/ram-bench" throughput --duration 200ms --rounds 1 --quiet || fail ram-bench
	pass "ram-bench"
}

# check_wheel tests the virtual environment $1, into which the manylinux wheel is installed.
check_wheel() {
	check_ram "$1/bin"
	expect_tones "$1/bin/python" -I "$check/testdata/tones.py"
	expect_tones "$1/bin/python" -I "$check/testdata/tones.py" scs
	local loaded
	loaded=$(ldd "$1"/lib/python*/site-packages/gridless/lib/{ram,native.so} | grep -Ei 'blas|lapack|scs')
	! grep -v /gridless.libs/ <<<"$loaded" || fail "the wheel loads the libraries above from outside itself"
	pass "gridless.estimate, with the default solver and with solver='scs', on the wheel's own OpenBLAS"
}

# check_c builds and runs the C example that is installed under the prefix $1.
check_c() {
	# shellcheck disable=SC2046 # the flags are a list
	cc "$1/share/doc/gridless/tones.c" $(PKG_CONFIG_PATH=$1/lib/pkgconfig pkg-config --cflags --libs libram) -lm -o tones
	expect_tones ./tones
	pass "a C program, through pkg-config"
}

# new_go_program starts a module of one's own in a new directory, and enters it.
new_go_program() {
	mkdir program
	cd program
	cp "$check/testdata/main.go" .
	go mod init program 2>/dev/null
}
