#!/usr/bin/env bash
# usage: scripts/libram.sh OUTPUT [TAG...]
# Builds the C library, for make and for the Python package alike.
set -euo pipefail

mkdir -p "$(dirname "${1:?usage: scripts/libram.sh OUTPUT [TAG...]}")"
output=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
shift
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tags=$*

# build links $work/libram with the linker flags $1. Go writes a header beside it; ours is cmd/libram/ram.h.
build() {
	rm -f "$work/libram"
	CGO_ENABLED=1 go build -buildmode=c-shared -trimpath -tags "$tags" -ldflags "-s -w -extldflags '$1'" \
		-o "$work/libram" ./cmd/libram
}

if [ "$(uname)" = Linux ]; then
	link="-Wl,-soname,libram.so.1 -Wl,--version-script=$work/exports.map"
	cp cmd/libram/exports.map "$work"
	build "$link"
	# A shared SCS must see our interrupt hooks, or it calls its own, which take SIGINT from the program.
	if [[ $(readelf -d "$work/libram") == *libscsdir* ]]; then
		sed -i 's/global:/& scs_start_interrupt_listener; scs_end_interrupt_listener; scs_is_interrupted;/' "$work/exports.map"
		build "$link"
	fi
else
	build ''
fi
install -m 755 "$work/libram" "$output"
