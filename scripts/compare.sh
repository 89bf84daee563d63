#!/bin/sh
# Compares the checkout, uncommitted work included, with the commit BASE, in
# speed and in ratios. "make compare" runs it; see docs/guides/comparing.md.
set -eu
: "${GO:=go}" "${BENCH:=Simulate}" "${COUNT:=6}" "${BENCHTIME:=50ms}"

say() { printf 'compare: %s\n' "$*" >&2; }
refuse() { say "$@"; exit 2; }

[ -n "${BASE:-}" ] || refuse "name the commit to compare with, as in: make compare BASE=HEAD~1"
case $COUNT in 0* | *[!0-9]*) refuse "COUNT must be a whole number, at least 1, not '$COUNT'" ;; esac
checkout=$(git rev-parse --show-toplevel) || refuse "this needs a git checkout"
cd "$checkout"
commit=$(git rev-parse --quiet --verify --end-of-options "$BASE^{commit}") ||
	refuse "'$BASE' is not a commit of this repository"
git cat-file -e "$commit:bench/suite.go" 2>/dev/null ||
	refuse "'$BASE' has no 'stochmatch suite'; choose a later commit"

scratch=$(mktemp -d)
clean_up() {
	trap '' INT TERM HUP PIPE
	git worktree remove --force --force "$scratch/base" 2>/dev/null || :
	rm -rf "$scratch"
}
trap clean_up EXIT
trap 'exit 1' INT TERM HUP PIPE

git -c core.hooksPath=/dev/null worktree add --quiet --detach "$scratch/base" "$commit"

# build SIDE TREE
build() {
	say "building the $1 side"
	"$GO" -C "$2" build -trimpath -o "$scratch/$1.exe" ./cmd/stochmatch
	"$GO" -C "$2" test -trimpath -c -o "$scratch/$1.test.exe" ./bench
}

# measure SIDE TREE
measure() {
	(cd "$2/bench" && "$scratch/$1.test.exe" -test.run '^$' -test.bench "$BENCH" \
		-test.benchtime "$BENCHTIME" -test.benchmem) >>"$scratch/$1.speed" || {
		tail -n 20 "$scratch/$1.speed" >&2
		say "the benchmarks of the $1 side failed"
		exit 1
	}
}

build old "$scratch/base"
build new "$checkout"

round=1
while [ "$round" -le "$COUNT" ]; do
	say "benchmarks, round $round of $COUNT"
	# The sides take turns to go first, so that a drifting machine favours neither.
	if [ $((round % 2)) -eq 1 ]; then
		measure old "$scratch/base"
		measure new "$checkout"
	else
		measure new "$checkout"
		measure old "$scratch/base"
	fi
	grep -q '^Benchmark.*/op' "$scratch/old.speed" "$scratch/new.speed" || refuse "no benchmark matches BENCH='$BENCH'"
	round=$((round + 1))
done
"$GO" tool benchstat "old=$scratch/old.speed" "new=$scratch/new.speed"

for side in old new; do
	say "ratios of the $side side"
	"$scratch/$side.exe" suite -o "$scratch/$side.ratios"
done
echo
"$scratch/new.exe" compare "$scratch/old.ratios" "$scratch/new.ratios"
