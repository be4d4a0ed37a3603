#!/usr/bin/env bash
# usage: scripts/wheel.sh TOOLS DIRECTORY [TAG...]
# Builds the manylinux wheel into DIRECTORY. TOOLS is a virtual environment with packaging/requirements.txt.
#
# The OpenBLAS inside is SciPy's build: one file, which has LAPACKE, needs only glibc, and prefixes its
# symbols, so that they cannot meet another BLAS in the process. Debian's would bring seven libraries.
set -euo pipefail

tools=$(realpath "${1:?usage: scripts/wheel.sh TOOLS DIRECTORY [TAG...]}")
out=$(realpath -m "${2:?usage: scripts/wheel.sh TOOLS DIRECTORY [TAG...]}")
tags=${*:3}
cd "$(dirname "$0")/.."
export PATH=$tools/bin:$PATH

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
openblas=$(echo "$tools"/lib/python*/site-packages/scipy_openblas32/lib/libscipy_openblas.so)

die() { echo "wheel: $*" >&2; exit 1; }
logged() { "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2; die "failed: $*"; }; }

# use_bundled_openblas points the program or library $1 from the system's OpenBLAS to SciPy's.
use_bundled_openblas() {
	nm -D --defined-only "$openblas" | sed -n 's/.* scipy_\(.*\)/\1 scipy_\1/p' >"$work/names"
	patchelf --rename-dynamic-symbols "$work/names" "$1"
	patchelf --remove-needed liblapacke.so.3 "$1"
	patchelf --replace-needed libopenblas.so.0 "${openblas##*/}" "$1"
	# Symbols are bound at their first call, so one that is missing would otherwise show only then.
	local problems
	problems=$(LD_LIBRARY_PATH=${openblas%/*} ldd -r "$1" 2>&1)
	! grep -E 'undefined symbol|not found|libscsdir' <<<"$problems" >&2 || die "${1##*/} needs the above, which the wheel lacks"
}

GRIDLESS_TAGS=$tags STRICT_LICENSES=1 GOFLAGS="-trimpath ${GOFLAGS:-}" \
	logged pip wheel --no-deps --wheel-dir "$work/built" ./python
logged wheel unpack --dest "$work/unpacked" "$work"/built/*.whl
lib=$(echo "$work"/unpacked/*/gridless/lib)
if [ -n "$tags" ]; then
	use_bundled_openblas "$lib/native.so"
	use_bundled_openblas "$lib/ram"
	install -D -m 644 -t "$lib/licenses/openblas" "${openblas%/lib/*}"-*.dist-info/licenses/LICENSE.txt
	cat >>"$lib/licenses/INDEX.txt" <<-NOTE

		gridless.libs holds OpenBLAS, with LAPACK, from $(grep ^scipy-openblas packaging/requirements.txt).
		It includes routines of GCC's runtime, under the GCC Runtime Library Exception. See openblas/.
	NOTE
fi
logged wheel pack --dest-dir "$work" "$work"/unpacked/*
LD_LIBRARY_PATH=${openblas%/*} logged auditwheel repair --wheel-dir "$work/repaired" "$work"/*.whl

wheel=$(echo "$work"/repaired/*.whl)
auditwheel show "$wheel" | sed -n 2,3p
mkdir -p "$out"
name=${wheel##*/}
rm -f "$out/${name%%-py3-*}"-py3-*.whl
cp "$wheel" "$out"
echo "wheel: $out/$name"
