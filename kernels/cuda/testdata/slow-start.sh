#!/bin/sh
# Usage: slow-start.sh SCANSTAT STANDIN_FOLDER [RUNS]
#
# Measures what a slow start costs auto: the replicates that it makes in 3 s while
# GPUs take 4 s to start, against those of the CPU alone. It wants a quiet machine.
set -eu

scanstat=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export LD_LIBRARY_PATH="$2" CUDA_VISIBLE_DEVICES=0,1 STANDIN_START=4 STANDIN_CONTEXTS="$scratch/contexts"
processor=$("$scanstat" info --format csv | awk -F, '$1 != "cuda" && $2 == "true" { print $1; exit }')

replicates() {
	"$scanstat" dist --model poisson:0.25 --region 250x250 --window circle:6 --at 55 --method montecarlo --rel-error 1e-4 \
		--seed 1 --time-limit 3s --backend "$1" --format csv 2>/dev/null |
		awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "iterations") column = i } NR == 2 { print $column }'
}

for _ in $(seq "${3:-3}"); do
	alone=$(replicates "$processor")
	auto=$(replicates auto)
	[ "$(cat "$STANDIN_CONTEXTS")" = '2 2' ] || { echo "auto did not begin to start both GPUs" >&2; exit 1; }
	echo "$processor $alone, auto $auto: $((100 * auto / alone))%"
done
