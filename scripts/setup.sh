#!/usr/bin/env bash
# Installs what Gridless needs to build, on Debian or Ubuntu. Each step does nothing if its part is there.
set -euo pipefail

usage() {
	cat <<'USAGE'
usage: scripts/setup.sh STEP...

  blas        a C compiler, OpenBLAS and LAPACKE (apt)
  scs         the same, then SCS, built from its source release into the cache
  python      Python with its headers and venv module (apt)
  octave      Octave with its MEX compiler (apt)
  qemu        qemu-user, which runs programs for other processors (apt)
  lint        golangci-lint, ruff and mypy, into the cache
  apidiff     the checker of the Go API, into the cache
  env         print the exports with which cgo finds SCS and the shell finds the linters
  has-scs     succeed if SCS is installed; install nothing
  scs-source  download SCS's source into the cache, and print its directory
  serial-blas unpack Debian's single-threaded OpenBLAS into the cache, and print its directory
  scs-prefix  print the directory that holds SCS's include/ and lib/
  tools-path  print the directories of the linters and apidiff

  GRIDLESS_CACHE  the cache; default ${XDG_CACHE_HOME:-~/.cache}/gridless
  SCS_PREFIX      use the SCS in this directory, or install it there if it has none
USAGE
}

readonly SCS_VERSION=3.4.0
readonly SCS_SHA256=83485340d17cd303c0650e4293a4e61885f8a4b38b706c16312c2fa7ba506ef9
readonly GOLANGCI_VERSION=2.15.0
readonly APIDIFF_VERSION=0.0.0-20261211212107-2c960c75c82f
readonly RUFF_VERSION=0.17.5
readonly MYPY_VERSION=2.4.1

readonly cache=${GRIDLESS_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/gridless}
readonly golangci_dir=$cache/golangci-lint-$GOLANGCI_VERSION
readonly apidiff_dir=$cache/apidiff-$APIDIFF_VERSION
readonly python_tools_dir=$cache/ruff-$RUFF_VERSION-mypy-$MYPY_VERSION

say() { echo "setup: $*" >&2; }
die() { say "$*"; exit 1; }
have() { command -v "$1" >/dev/null; }

as_root() {
	if [ "$(id -u)" = 0 ]; then
		"$@"
	elif have sudo; then
		say "running: sudo $*"
		sudo "$@"
	else
		die "this needs root and there is no sudo; run as root: $*"
	fi
}

apt_install() {
	have apt-get || die "this system has no apt; install its equivalents of: $*"
	say "installing Debian packages: $*"
	(
		lock apt
		as_root apt-get update -qq
		as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >/dev/null
	)
}

# lock holds a named lock until the calling subshell ends, since clones share the cache.
lock() {
	mkdir -p "$cache"
	if have flock; then
		exec 9>"$cache/$1.lock"
		flock 9
	fi
}

# links succeeds if a program that includes the header $1 and names the function $2 links with the flags that follow.
links() {
	printf '#include <%s>\nvoid *volatile f;\nint main(void) { f = (void *)%s; return 0; }\n' "$1" "$2" |
		"${CC:-cc}" -x c - -x none -o /dev/null "${@:3}" 2>/dev/null
}

setup_blas() {
	local missing=()
	{ have make && links stdio.h puts; } || missing+=(build-essential)
	have pkg-config || missing+=(pkg-config)
	links lapacke.h LAPACKE_zheevd -llapacke -lopenblas || missing+=(libopenblas-dev liblapacke-dev)
	[ ${#missing[@]} = 0 ] || apt_install "${missing[@]}"
}

setup_python() {
	python3 - 2>/dev/null <<-'PY' || apt_install python3 python3-dev python3-venv ca-certificates
		import ensurepip, os, sys, sysconfig, venv
		sys.exit(not os.path.exists(os.path.join(sysconfig.get_path("include"), "Python.h")))
	PY
}

# scs_works_in tests for scs_update_settings, the newest function that the binding calls.
scs_works_in() {
	[ -e "$1/include/scs/scs.h" ] &&
		links scs/scs.h scs_update_settings -I"$1/include" -L"$1/lib" -lscsdir -lopenblas -lm
}

scs_prefix() {
	if [ -n "${SCS_PREFIX:-}" ]; then
		realpath -m "$SCS_PREFIX"
		return
	fi
	local prefix
	for prefix in /usr/local /usr; do
		if scs_works_in $prefix; then
			echo $prefix
			return
		fi
	done
	echo "$cache/scs-$SCS_VERSION"
}

# logged runs a command quietly, and shows the end of its output if it fails.
logged() {
	"$@" >"$work/log" 2>&1 || { tail -n 40 "$work/log" >&2; die "failed: $*"; }
}

scs_source() (
	kept=$cache/scs-$SCS_VERSION-source
	echo "$kept"
	lock scs-source
	[ -d "$kept" ] && exit
	setup_python
	work=$(mktemp -d "$cache/tmp.XXXXXX")
	trap 'rm -rf "$work"' EXIT
	logged python3 -m venv "$work/venv"
	echo "scs==$SCS_VERSION --hash=sha256:$SCS_SHA256" >"$work/requirements.txt"
	# pip compiles the Python extension just to read its metadata; -O0 shortens that.
	logged env CFLAGS=-O0 "$work/venv/bin/pip" download --no-deps --no-binary scs -r "$work/requirements.txt" -d "$work"
	tar -xzf "$work/scs-$SCS_VERSION.tar.gz" -C "$work" --no-same-owner
	mv "$work/scs-$SCS_VERSION/scs_source" "$kept"
)

# build_scs leaves include/, lib/ and share/ in $work/stage.
build_scs() {
	local source=$work/source stage=$work/stage kept
	kept=$(scs_source)
	cp -R "$kept" "$source"
	# OPT drops the default -march=native, so that binaries run on other machines. CTRLC=1 keeps the
	# calls to the interrupt hooks, which package cscs replaces with its own.
	logged env -u MAKEFLAGS make -C "$source" -j"$(nproc)" out/libscsdir.a \
		CTRLC=1 NO_PRINTING=1 NO_READ_WRITE=1 OPT="-O3 -fno-math-errno -g0"
	install -D -m 644 -t "$stage/include/scs" "$source"/include/{scs,scs_types,aa_stats}.h
	install -D -m 644 -t "$stage/lib" "$source/out/libscsdir.a"
	install -D -m 644 "$source/LICENSE.txt" "$stage/share/licenses/scs/SCS.txt"
	install -D -m 644 "$source/linsys/external/amd/LICENSE.txt" "$stage/share/licenses/scs/AMD.txt"
	install -D -m 644 "$source/linsys/external/qdldl/LICENSE" "$stage/share/licenses/scs/QDLDL.txt"
}

setup_scs() (
	setup_blas
	prefix=$(scs_prefix)
	scs_works_in "$prefix" && exit
	setup_python
	lock scs
	scs_works_in "$prefix" && exit
	if [ -e "$prefix/include/scs/scs.h" ] && [ -n "${SCS_PREFIX:-}" ]; then
		die "the SCS in $prefix is older than 3.4 or lacks lib/libscsdir; unset SCS_PREFIX to have one built"
	fi
	say "building SCS $SCS_VERSION from its source release into $prefix (once; under a minute)"
	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
	build_scs
	# The header goes last: it is what marks an installation.
	local copy=(cp -R "$work"/stage/{share,lib,include} "$prefix")
	if mkdir -p "$prefix" 2>/dev/null && [ -w "$prefix" ]; then
		"${copy[@]}"
	else
		as_root mkdir -p "$prefix"
		as_root "${copy[@]}"
	fi
	scs_works_in "$prefix" || die "SCS was built into $prefix, but a program does not link with it"
)

# serial_blas installs nothing, since the package would join the system's alternatives for BLAS.
serial_blas() (
	kept=$cache/openblas-serial
	echo "$kept"
	lock serial-blas
	[ -d "$kept" ] && exit
	work=$(mktemp -d "$cache/tmp.XXXXXX")
	trap 'rm -rf "$work"' EXIT
	cd "$work"
	apt-get download libopenblas0-serial >/dev/null 2>&1 || {
		as_root apt-get update -qq
		logged apt-get download libopenblas0-serial
	}
	dpkg-deb --extract ./*.deb .
	mv usr/lib/*/openblas-serial "$kept"
)

# go_tool builds the command $2 at version $3 into the directory $1.
go_tool() (
	name=$(basename "$2")
	lock "$name"
	[ -x "$1/$name" ] && exit
	have go || die "Go is not on PATH"
	say "building $name $3 into $1 (once; up to a few minutes)"
	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
	logged env GOBIN="$1" CGO_ENABLED=0 go install -ldflags='-s -w' "$2@v$3"
)

setup_golangci() { go_tool "$golangci_dir" github.com/golangci/golangci-lint/v2/cmd/golangci-lint "$GOLANGCI_VERSION"; }

setup_apidiff() { go_tool "$apidiff_dir" golang.org/x/exp/cmd/apidiff "$APIDIFF_VERSION"; }

setup_python_tools() (
	[ -e "$python_tools_dir/complete" ] && exit
	setup_python
	lock python-tools
	[ -e "$python_tools_dir/complete" ] && exit
	say "installing ruff $RUFF_VERSION, mypy $MYPY_VERSION and NumPy (for its types) into $python_tools_dir"
	python3 -m venv --clear "$python_tools_dir/venv"
	"$python_tools_dir/venv/bin/pip" install --quiet --no-compile "ruff==$RUFF_VERSION" "mypy==$MYPY_VERSION" "numpy>=2,<3"
	mkdir -p "$python_tools_dir/bin"
	ln -sf ../venv/bin/{ruff,mypy} "$python_tools_dir/bin"
	touch "$python_tools_dir/complete"
)

tools_path() { echo "$golangci_dir:$apidiff_dir:$python_tools_dir/bin"; }

print_env() {
	local prefix
	prefix=$(scs_prefix)
	printf 'export CGO_CPPFLAGS=%q\n' "-I$prefix/include${CGO_CPPFLAGS:+ $CGO_CPPFLAGS}"
	printf 'export CGO_LDFLAGS=%q\n' "-L$prefix/lib${CGO_LDFLAGS:+ $CGO_LDFLAGS}"
	printf 'export PATH=%q:"$PATH"\n' "$(tools_path)"
}

[ $# -gt 0 ] || { usage >&2; exit 2; }
for step; do
	case $step in
	blas) setup_blas ;;
	scs) setup_scs ;;
	python) setup_python ;;
	octave) have mkoctfile && have octave-cli || apt_install octave-dev ;;
	qemu) have qemu-aarch64 || apt_install qemu-user ;;
	lint) setup_python_tools; setup_golangci ;;
	apidiff) setup_apidiff ;;
	env) print_env ;;
	has-scs) scs_works_in "$(scs_prefix)" ;;
	scs-source) scs_source ;;
	serial-blas) serial_blas ;;
	scs-prefix) scs_prefix ;;
	tools-path) tools_path ;;
	-h | --help) usage ;;
	*) say "unknown step: $step"; usage >&2; exit 2 ;;
	esac
done
