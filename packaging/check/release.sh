#!/usr/bin/env bash
# usage: packaging/check/release.sh DIRECTORY
# Checks what scripts/release.sh wrote, and runs the commands for Linux: under qemu-user, if for another processor.
. "$(dirname "$0")/common.sh"

release=$(realpath "${1:?usage: release.sh DIRECTORY}")
(cd "$release" && sha256sum --check --quiet SHA256SUMS)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

while read -r _ archive; do
	case $archive in
	*.zip) python3 -m zipfile -e "$release/$archive" . ;;
	*) tar -xzf "$release/$archive" ;;
	esac
done <"$release/SHA256SUMS"

for name in ram-*; do
	IFS=- read -r os arch <<<"${name#"${name%-*-*}"-}"
	settings=$(go version -m "$name"/ram*)
	for setting in "GOOS=$os" "GOARCH=$arch" CGO_ENABLED=0; do
		[[ $settings == *"$setting"* ]] || fail "$name was not built with $setting"
	done
	[ -s "$name/licenses/INDEX.txt" ] || fail "$name has no licences"
	if [ "$os" != linux ]; then
		pass "$name is built, and was not run"
		continue
	fi
	emulator=
	[ "$arch" = "$(go env GOHOSTARCH)" ] || emulator=qemu-$(sed 's/arm64/aarch64/; s/amd64/x86_64/' <<<"$arch")
	ram() { $emulator "$name/ram" "$@"; }
	ram version
	expect_tones frequencies_by ram
	for solver in sliding interior admm; do
		expect_tones frequencies_by ram --solver $solver
	done
	ram estimate tones.npy --plot "$name.png" >/dev/null
	[ -s "$name.png" ] || fail "$name drew no plot"
	pass "$name runs${emulator:+ under $emulator}"
done
