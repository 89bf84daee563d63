#!/bin/sh
# Gives the shipped proof, and a new proof of each record that is marked as proved, to both checkers.
# "make prove" runs it; see docs/proofs.md.
set -eu

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

check() {
	bin/stochmatch prove --verify "$1"
	python3 proofs/check.py "$1"
}

check proofs/nested-1000.json
bin/stochmatch records --json >"$scratch/records.json"
python3 -c '
import json, sys
for record in json.load(sys.stdin)["results"]:
    if "proved" in record:
        print(record["name"], record["proved"]["algo"], record["proved"]["claim"])
' <"$scratch/records.json" >"$scratch/proved"
while read -r name algo claim; do
	echo "$name"
	bin/stochmatch prove "$name" --algo "$algo" -o "$scratch/proof.json" >/dev/null
	# The checkers are asked about the book's claim, whatever the new proof would claim.
	sed "s/\"claim\":\"[^\"]*\"/\"claim\":\"$claim\"/" "$scratch/proof.json" >"$scratch/claimed.json"
	check "$scratch/claimed.json"
done <"$scratch/proved"
