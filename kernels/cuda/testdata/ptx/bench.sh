#!/bin/sh
# Usage: bench.sh SCANSTAT DRIVER_FOLDER PTXAS FILE.ptx...
#
# Counts the PTX instructions that a replicate executes, on a stand-in driver that runs a
# translation of the PTX. Each request is run twice, the second time with twice the
# replicates. The difference leaves out the self-test and whatever else is done once.
set -eu

scanstat=$1 driver=$2 ptxas=$3
shift 3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for ptx; do
	for architecture in sm_75 sm_80; do
		"$ptxas" --verbose --gpu-name $architecture --output-file "$scratch/cubin" "$ptx" 2>>"$scratch/ptxas"
	done
done

# Usage: count TITLE UNIT UNITS_IN_A_REPLICATE REPLICATES COMMAND...
count() {
	title=$1 unit=$2 units=$(($3 * $4)) replicates=$4
	shift 4
	for times in 1 2; do
		rm -f "$scratch/launches$times" "$scratch/counts$times"
		LD_LIBRARY_PATH=$driver CUDA_VISIBLE_DEVICES=0 \
			STANDIN_LAUNCHES=$scratch/launches$times STANDIN_COUNTS=$scratch/counts$times \
			"$scanstat" "$@" --iterations $((times * replicates)) --seed 1 --backend cuda >"$scratch/output" 2>&1 ||
			{ cat "$scratch/output" >&2; exit 1; }
	done
	awk -v title="$title" -v unit="$unit" -v units=$units -f "$(dirname "$0")/report.awk" \
		part=ptxas "$scratch/ptxas" \
		part=launches sign=-1 "$scratch/launches1" sign=1 "$scratch/launches2" \
		part=counts sign=-1 "$scratch/counts1" sign=1 "$scratch/counts2"
}

# Usage: plain MODEL REGION WINDOW THRESHOLDS [PREFIX], and haiman likewise.
plain() {
	count "${5-}$1 $2 $3" cell $(($(echo "$2" | tr x '*'))) 64 dist --method montecarlo --model "$1" --region "$2" --window "$3" --at "$4"
}
haiman() { count "haiman $1 $2 $3" replicate 1 2048 dist --method haiman --model "$1" --region "$2" --window "$3" --at "$4"; }

plain binomial:5,0.05 250x250 11x12 53,55,57,59
plain poisson:0.25 250x250 circle:6 53,55,57,59
plain normal:0,1 250x250 11x12 42,45,48,51
haiman binomial:5,0.05 250x250 11x12 59:65
haiman poisson:0.25 250x250 circle:6 61:67
haiman normal:0,1 250x250 11x12 52,54,56,58
# Other samplers, widths of lane and shapes, so that tuning is not for the above alone.
plain bernoulli:0.3 50000 30 22:24 'also '
plain poisson:9 120x400 circle:3 330,335,340 'also '
plain poisson:400 36x36x36 5x5x5 50850,50900,50950 'also '
plain bernoulli:0.5 200x200 100x100 5050,5100,5150 'also '

# Counts about a baseline of 0.5 to 3.5, and 1,000 locations on a square whose zones have up to 500. Each has a cluster.
awk -v to="$scratch" 'function fraction(x) { return x - int(x) }
BEGIN {
	print "id,x,y,cases,people" >(to "/map.csv")
	for (i = 0; i < 250 * 250; i++) {
		mean = 0.5 + 3 * fraction(i * 0.6180339887)
		count = int(mean + 0.5) + (i < 11 * 250 && i % 250 < 12 && i % 8 < 5)
		end = i % 250 == 249 ? "\n" : ","
		printf "%.3f%s", mean, end >(to "/baseline.csv")
		printf "%d%s", count, end >(to "/counts.csv")
		if (i < 1000) printf "%d,%.6f,%.6f,%d,%d\n", i, fraction(i * 0.7548776662), fraction(i * 0.5698402910), (i ? count : 14), 1000 * mean >(to "/map.csv")
	}
}'
set -- --method montecarlo --max-clusters 1
count 'baseline poisson 250x250 11x12' cell 62500 32 test "$scratch/counts.csv" --baseline "$scratch/baseline.csv" --conditional --window 11x12 "$@"
count 'areas poisson 1000 locations' zone 500000 256 test "$scratch/map.csv" --areas --id id --coords x,y --value cases --population people \
	--max-share 1 --max-locations 500 "$@"
