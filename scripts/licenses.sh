#!/usr/bin/env bash
# usage: [PACKAGES='./cmd/ram ...'] scripts/licenses.sh DIRECTORY [TAG...]
# Gathers the licences of all that is linked into some main packages, by default libram.
# One that cannot be found is a warning, and INDEX.txt names it; with STRICT_LICENSES=1 it is an error.
set -euo pipefail
shopt -s nullglob nocaseglob

mkdir -p "${1:?usage: scripts/licenses.sh DIRECTORY [TAG...]}"
out=$(cd "$1" && pwd)
shift
cd "$(dirname "$0")/.."

missing=()
# lacks records that the licence of $1 is not in $2.
lacks() {
	echo "licenses: found no licence of $1 in $2; add it before you give this build to others" >&2
	[ -z "${STRICT_LICENSES:-}" ] || exit 1
	missing+=("$1")
}

# keep copies the file or directory $1 to $out/$2.
keep() {
	mkdir -p "$(dirname "$out/$2")"
	cp -RL "$1" "$(dirname "$out/$2")"
	chmod -R u+w "$out/$2"
}

# keep_notices copies the notices in the directory $1 to the directory $out/$2.
keep_notices() {
	local file
	for file in "$1"/{*licen[cs]e*,copying*,copyright*,notice*,patents*,ofl*}; do
		[[ $file == *.go || -e $out/$2/${file##*/} ]] || keep "$file" "$2/${file##*/}"
	done
}

keep LICENSE gridless/LICENSE

# Packagers move Go's licence out of its tree.
goroot=$(go env GOROOT)
for directory in "$goroot" "/usr/share/doc/golang-${goroot##*-}-go" /usr/share/licenses/{go,golang}; do
	[ -d "$out/go" ] || keep_notices "$directory" go
done
[ -d "$out/go" ] || lacks Go "$goroot"

# shellcheck disable=SC2086 # PACKAGES is a list
linked=$(CGO_ENABLED=1 go list -deps -tags "$*" \
	-f '{{with .Module}}{{if not .Main}}{{.Path}}|{{.Version}}|{{.Dir}}|{{$.Dir}}{{end}}{{end}}' ${PACKAGES:-./cmd/libram})
while IFS='|' read -r module _ root directory; do
	# A font has its licence beside it, below its module's root.
	while [[ $directory == "$root"* ]]; do
		keep_notices "$directory" "$module${directory#"$root"}"
		directory=${directory%/*}
	done
	if [ "$module" = golang.org/x/image ]; then # the Go fonts have theirs in a README
		keep "$root/font/gofont/ttfs/README" "$module/font/gofont/ttfs/README"
	fi
	[ -d "$out/$module" ] || [[ " ${missing[*]} " == *" $module "* ]] || lacks "$module" "$root"
done <<<"$linked"

if [[ " $* " == *" scs "* ]]; then
	scs=$(bash scripts/setup.sh scs-prefix)/share/licenses/scs
	if [ -d "$scs" ]; then
		keep "$scs" scs
	else
		lacks "SCS, AMD and QDLDL" "$scs"
	fi
fi

{
	echo "Linked into this build of Gridless, each under the licence in its directory here:"
	echo
	echo "go $(go env GOVERSION)"
	[ ! -d "$out/scs" ] || echo "scs, with AMD and QDLDL"
	cut -d'|' -f1,2 <<<"$linked" | tr '|' ' ' | sort -u
	if [ -d "$out/github.com/ajstarks/svgo" ]; then
		echo
		echo "SVGo is by Anthony Starks, and is used unchanged under CC BY 4.0."
	fi
	if [ -d "$out/github.com/golang/freetype" ]; then
		rm -f "$out/github.com/golang/freetype/licenses/gpl.txt"
		echo
		echo "Freetype-Go offers two licences, and is used under the FreeType License. This software is"
		echo "based in part on the work of the FreeType Team."
	fi
	for name in "${missing[@]}"; do
		printf '\nMISSING: the licence of %s was not found. Add it before you give this build to others.\n' "$name"
	done
} >"$out/INDEX.txt"
