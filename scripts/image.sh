#!/usr/bin/env bash
# Builds and tests Dockerfile.build with buildah: no Docker engine, and no image is pulled.
set -euo pipefail
cd "$(dirname "$0")/.."

usage() {
	cat <<'USAGE'
usage: scripts/image.sh STEP...

  bases   make two base images from this machine's apt mirror and Go tree, unless they are there
  build   the same, then build the images gridless-build and gridless
  test    run the commands in gridless, and build a program of one's own in gridless-build
  wheel   install the wheel in dist/ into a minimal system that has only Python, and run it
  clean   remove all that the other steps stored

It needs root and Debian or Ubuntu. The images are kept in GRIDLESS_CACHE/images, apart from any others.
USAGE
}

readonly store=${GRIDLESS_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/gridless}/images

say() { echo "image: $*" >&2; }
die() { say "$*"; exit 1; }

# vfs and chroot work where there are no overlay mounts or namespaces, as inside another container.
export BUILDAH_ISOLATION=chroot
buildah() { command buildah --storage-driver vfs --root "$store/root" --runroot "$store/run" "$@"; }
has_image() { buildah inspect --type image "$1" >/dev/null 2>&1; }

install_tools() {
	[ "$(id -u)" = 0 ] || die 'debootstrap and buildah need root here: sudo env "PATH=$PATH" make image-test'
	command -v apt-get >/dev/null || die "this needs Debian or Ubuntu; elsewhere use: docker build -f Dockerfile.build ."
	type -P buildah >/dev/null && type -P debootstrap >/dev/null && return
	say "installing Debian packages: buildah debootstrap"
	apt-get update -qq
	DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends buildah debootstrap >/dev/null
}

# mirror prints where this machine gets the suite $2 of the distribution $1.
mirror() {
	apt-get indextargets --format '$(REPO_URI)' 'Identifier: Packages' 'Component: main' "Origin: ${1^}" "Release: $2" | sed -n 1p
}

make_base() (
	. /etc/os-release
	[ -n "$(mirror "$ID" "$VERSION_CODENAME")" ] || apt-get update -qq
	url=$(mirror "$ID" "$VERSION_CODENAME")
	[ -n "$url" ] || die "apt's sources have no entry for $ID $VERSION_CODENAME"
	components=main
	[ "$ID" != ubuntu ] || components=main,universe
	say "making a minimal $ID $VERSION_CODENAME with debootstrap (once; a few minutes)"
	container=$(buildah from scratch)
	trap 'buildah rm "$container" >/dev/null' EXIT
	root=$(buildah mount "$container")
	debootstrap --variant=minbase --components=$components --include=ca-certificates "$VERSION_CODENAME" "$root" "$url" >"$store/log" 2>&1 ||
		{ tail -n 20 "$store/log" >&2; die "debootstrap failed"; }
	rm -rf "$root"/var/cache/apt/archives/*.deb "$root"/var/lib/apt/lists/*
	buildah config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$container"
	buildah commit --quiet "$container" gridless-base >/dev/null
)

make_go_base() (
	container=$(buildah from --pull-never gridless-base)
	trap 'buildah rm "$container" >/dev/null' EXIT
	# -L, since a packaged Go tree has links that lead out of it.
	cp -RL "$(go env GOROOT)" "$(buildah mount "$container")/usr/local/go"
	buildah config --env PATH=/usr/local/go/bin:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$container"
	buildah commit --quiet "$container" "$go_base" >/dev/null
)

make_minimal_base() {
	install_tools
	mkdir -p "$store"
	has_image gridless-base || make_base
}

make_bases() {
	command -v go >/dev/null || die "Go is not on PATH"
	make_minimal_base
	go_base=gridless-go:$(go env GOVERSION | cut -d' ' -f1)
	has_image "$go_base" || make_go_base
}

# borrow_settings lends containers this machine's certificates and registries, as
# read-only mounts: a build argument would stay in the image's history.
borrow_settings() {
	local bundle=${SSL_CERT_FILE:-/etc/ssl/certs/ca-certificates.crt} index
	index=${PIP_INDEX_URL:-$(python3 -m pip config get global.index-url 2>/dev/null || true)}
	[ -n "${lent:-}" ] || lent=$(mktemp -d)
	trap 'rm -rf "$lent"' EXIT
	printf '[global]\ncert = /etc/ssl/certs/host.crt\n%s\n' "${index:+index-url = $index}" >"$lent/pip.conf"
	printf 'GOPROXY=%s\nGOSUMDB=%s\n' "$(go env GOPROXY)" "$(go env GOSUMDB)" >"$lent/go.env"
	mounts=(-v "$bundle:/etc/ssl/certs/host.crt:ro" -v "$lent/pip.conf:/etc/pip.conf:ro" -v "$lent/go.env:/root/.config/go/env:ro")
}

build_stage() {
	buildah bud --pull-never --force-rm --layers -f Dockerfile.build --target "$1" -t "$2" "${mounts[@]}" \
		--build-arg BASE_IMAGE=localhost/gridless-base --build-arg GO_IMAGE="localhost/$go_base" .
}

build_images() {
	make_bases
	borrow_settings
	build_stage build gridless-build
	build_stage runtime gridless
	buildah rmi --prune >/dev/null
}

# run_in runs the script $2 of packaging/check in a new container of the image $1, as the
# image's own user. Further arguments are for buildah.
run_in() (
	has_image "$1" || die "there is no image $1; run: scripts/image.sh build"
	container=$(buildah from --pull-never "$1")
	trap 'buildah rm "$container" >/dev/null' EXIT
	buildah run -v "$PWD/packaging/check:/check:ro" "${@:3}" "$container" -- bash "/check/$2" </dev/null
)

test_images() {
	borrow_settings
	run_in gridless runtime-image.sh
	run_in gridless-build build-image.sh "${mounts[@]}"
}

make_python_base() (
	container=$(buildah from --pull-never gridless-base)
	trap 'buildah rm "$container" >/dev/null' EXIT
	buildah run "$container" -- sh -c 'apt-get update && apt-get install -y --no-install-recommends python3-venv' \
		</dev/null >"$store/log" 2>&1 || { tail -n 20 "$store/log" >&2; die "Python could not be installed"; }
	buildah commit --quiet "$container" gridless-python >/dev/null
)

test_wheel() {
	local wheels=(dist/gridless-*-manylinux*.whl)
	[ ${#wheels[@]} = 1 ] && [ -e "${wheels[0]}" ] || die "dist/ must hold one manylinux wheel; run: make wheel"
	make_minimal_base
	has_image gridless-python || make_python_base
	borrow_settings
	run_in gridless-python wheel.sh "${mounts[@]}" -v "$PWD/${wheels[0]}:/wheel/${wheels[0]##*/}:ro"
}

[ $# -gt 0 ] || { usage >&2; exit 2; }
for step; do
	case $step in
	bases) make_bases ;;
	build) build_images ;;
	test) test_images ;;
	wheel) test_wheel ;;
	clean) rm -rf "$store" ;;
	-h | --help) usage ;;
	*) say "unknown step: $step"; usage >&2; exit 2 ;;
	esac
done
