#!/usr/bin/env bash
# usage: VERSION=1.2.3 scripts/command.sh DIRECTORY/COMMAND [TAG...]
# Builds ram or ram-bench for a release, a wheel or an archive. With no tags it is pure Go, and static.
set -euo pipefail

mkdir -p "$(dirname "${1:?usage: scripts/command.sh DIRECTORY/COMMAND [TAG...]}")"
output=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
shift
cd "$(dirname "$0")/.."

CGO_ENABLED=$(($# > 0)) go build -tags "$*" -o "$output" \
	-ldflags "-s -w -X github.com/gridless-dsp/gridless/internal/version.release=v${VERSION:?}" "./cmd/$(basename "$output" .exe)"
