#!/usr/bin/env bash
# usage: VERSION=1.2.3 scripts/release.sh DIRECTORY OS/ARCH...
# Writes an archive of the pure-Go command for each platform, and SHA256SUMS, into DIRECTORY.
set -euo pipefail

out=$(realpath -m "${1:?usage: scripts/release.sh DIRECTORY OS/ARCH...}")
shift
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/archives"
export GOFLAGS="-trimpath ${GOFLAGS:-}" STRICT_LICENSES=1 PACKAGES=./cmd/ram

for platform; do
	export GOOS=${platform%/*} GOARCH=${platform#*/}
	name=ram-${VERSION:?}-$GOOS-$GOARCH
	echo "release: $name" >&2
	scripts/command.sh "$work/$name/ram$(go env GOEXE)"
	scripts/licenses.sh "$work/$name/licenses"
	cp -R README.md CHANGELOG.md docs "$work/$name"
	if [ "$GOOS" = windows ]; then
		(cd "$work" && python3 -m zipfile -c "archives/$name.zip" "$name")
	else
		tar -czf "$work/archives/$name.tar.gz" --owner=0 --group=0 --sort=name -C "$work" "$name"
	fi
done
(cd "$work/archives" && sha256sum -- ram-* >SHA256SUMS)
mkdir -p "$out"
rm -f "$out"/ram-*.{tar.gz,zip}
cp "$work"/archives/* "$out"
