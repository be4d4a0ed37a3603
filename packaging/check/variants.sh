#!/usr/bin/env bash
# usage: packaging/check/variants.sh STEP...
# Tries builds of OpenBLAS, SCS and Go other than those that scripts/setup.sh makes. It installs none of them.
#
#   serial_blas  the concurrent tests on Debian's single-threaded OpenBLAS
#   licenses     scripts/licenses.sh with an SCS and a Go that lack their licences
#   shared_scs   Ctrl-C in Python (named by PYTHON), when SCS is a shared library
#   number_types an SCS built with DLONG, SFLOAT or both is refused
. "$(dirname "$0")/common.sh"

cd "$check/../.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
scs=$(scripts/setup.sh scs-prefix)
export OPENBLAS_NUM_THREADS=1

serial_blas() {
	type -P apt-get >/dev/null || { echo "skipped: the single-threaded OpenBLAS comes from apt"; return; }
	LD_LIBRARY_PATH=$(scripts/setup.sh serial-blas)
	export LD_LIBRARY_PATH
	go test -vet=off -count=1 -tags 'openblas scs' -run 'Concurrent' ./lapack ./cscs ./solver/scs
}

licenses() {
	mkdir -p "$work"/{bin,goroot,scs}
	# shellcheck disable=SC2016 # the stand-in expands these
	printf '#!/bin/sh\n[ "$*" != "env GOROOT" ] || exec echo %q\nexec %q "$@"\n' "$work/goroot" "$(type -P go)" >"$work/bin/go"
	chmod +x "$work/bin/go"
	STRICT_LICENSES=1 PACKAGES='./cmd/ram ./cmd/ram-bench ./cmd/libram' scripts/licenses.sh "$work/whole" openblas scs
	export PATH=$work/bin:$PATH SCS_PREFIX=$work/scs
	scripts/licenses.sh "$work/lacking" openblas scs 2>"$work/warnings" || fail "a missing licence stopped the build"
	grep -q 'no licence of SCS' "$work/warnings" || fail "there is no warning"
	grep -q 'MISSING: .* SCS' "$work/lacking/INDEX.txt" || fail "the index does not say what is missing"
	! STRICT_LICENSES=1 scripts/licenses.sh "$work/strict" openblas scs 2>/dev/null || fail "a release may lack a licence"
	pass "all licences are found, and a missing one stops only a release"
}

shared_scs() {
	cc -shared -o "$work/libscsdir.so" -Wl,--whole-archive "$scs/lib/libscsdir.a" -Wl,--no-whole-archive -lopenblas -lm
	export LD_LIBRARY_PATH=$work
	CGO_LDFLAGS=-L$work scripts/libram.sh "$work/libram.so" openblas scs
	[[ $(ldd "$work/libram.so") == *libscsdir* ]] || fail "SCS was linked statically"
	GRIDLESS_LIBRARY=$work/libram.so timeout 60 "${PYTHON:-python3}" "$check/testdata/interrupt.py" ||
		fail "Ctrl-C did not reach Python"
	pass "Ctrl-C reaches Python through a shared SCS"
}

number_types() {
	local flags output
	for flags in DLONG=1 SFLOAT=1 'DLONG=1 SFLOAT=1'; do
		rm -rf "$work/source"
		cp -R "$(scripts/setup.sh scs-source)" "$work/source"
		# shellcheck disable=SC2086 # flags is a list
		env -u MAKEFLAGS make -s -C "$work/source" out/libscsdir.a $flags OPT=-O0 >/dev/null 2>&1
		output=$(CGO_LDFLAGS=-L$work/source/out go run -tags scs "$check/testdata/main.go" scs 2>&1) &&
			fail "$flags was accepted"
		[[ $output == *"other number types"* ]] || fail "$flags: $output"
		pass "an SCS built with $flags is refused"
	done
}

for step; do
	("$step")
done
