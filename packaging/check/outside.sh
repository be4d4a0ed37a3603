#!/usr/bin/env bash
# usage: packaging/check/outside.sh ARCHIVE WHEEL
# Uses each way to get Gridless from a temporary directory. The git URLs serve HEAD, so commit first.
. "$(dirname "$0")/common.sh"

archive=$(realpath "${1:?usage: outside.sh ARCHIVE WHEEL}")
wheel=$(realpath "${2:?usage: outside.sh ARCHIVE WHEEL}")
checkout=$(cd "$check/../.." && pwd)
commit=$(git -C "$checkout" rev-parse HEAD)
module=github.com/gridless-dsp/gridless
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git clone --quiet --bare "$checkout" gridless.git
unset CGO_CPPFLAGS CGO_LDFLAGS GRIDLESS_TAGS GRIDLESS_LIBRARY PYTHONPATH

check_archive() {
	mkdir unpacked
	tar -xzf "$archive" -C unpacked --strip-components 1
	local loaded
	loaded=$(ldd unpacked/bin/* unpacked/lib/libram.so.1)
	! grep -E 'libscs|not found' <<<"$loaded" || fail "the archive needs the libraries above"
	check_commands "$work/unpacked/bin"
	check_c "$work/unpacked"
	local octave=(octave-cli --norc --quiet --no-history --path unpacked/share/gridless/matlab)
	"${octave[@]}" --eval gridless.build
	expect_tones "${octave[@]}" "$check/testdata/tones.m"
	pass "Octave, with the solver scs"
}

# check_python installs $2 into the new virtual environment $1.
check_python() {
	python3 -m venv "$1"
	"$1/bin/pip" install --quiet --no-compile --no-cache-dir "$2"
	expect_tones "$1/bin/python" -I "$check/testdata/tones.py"
}

features_in() { "$1/bin/python" -I -c 'import gridless; print(*gridless.features())'; }

check_wheel_file() {
	check_python from-wheel "$wheel"
	check_wheel "$work/from-wheel"
}

check_pip_from_git() {
	check_python from-git "git+file://$work/gridless.git@$commit#subdirectory=python"
	expect_tones frequencies_by from-git/bin/ram
	pass "pip install from a git URL [$(features_in from-git)]"
	# An empty file stops the loader as a missing library does.
	mkdir no-blas
	touch no-blas/libopenblas.so.0
	export LD_LIBRARY_PATH=$work/no-blas
	expect_tones from-git/bin/python -I "$check/testdata/tones.py"
	[ -z "$(features_in from-git)" ] || fail "OpenBLAS was still loaded"
	pass "the same, where OpenBLAS cannot be loaded"
}

check_go_module() {
	new_go_program
	export GOPRIVATE=$module GIT_CONFIG_COUNT=1
	export GIT_CONFIG_KEY_0=url.file://$work/gridless.git.insteadOf GIT_CONFIG_VALUE_0=https://$module
	go get "$module/ram@$commit"
	go mod tidy
	CGO_ENABLED=0 go build
	expect_tones ./program
	! ./program scs 2>refusal || fail "a build with no tags has SCS"
	grep -q SCS refusal || fail "the refusal does not name SCS: $(cat refusal)"
	pass "a Go module, with no tags and no cgo"
	eval "$("$checkout/scripts/setup.sh" env)"
	go build -tags openblas,scs
	expect_tones ./program
	expect_tones ./program scs
	pass "a Go module, with the tags openblas and scs"
}

(check_archive)
(check_wheel_file)
(check_pip_from_git)
(check_go_module)
