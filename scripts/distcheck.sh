#!/bin/sh
# Builds this machine's archive, and runs a search from an empty folder with the binary in it.
set -eu
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
host=$("$GO" env GOHOSTOS)/$("$GO" env GOHOSTARCH)
"$MAKE" dist TARGETS="$host" DIST="$scratch" VERSION=v0.0.0-check

cd "$scratch"
tar -xzf stochmatch_*.tar.gz
program=$(echo "$PWD"/stochmatch_*/stochmatch)
mkdir empty
cd empty
"$program" version | grep -F v0.0.0-check
"$program" search --algo balance --from records --max-offline 7 --generations 3 --out run
"$program" eval run/best.json --algo balance
