#!/bin/sh
# Usage, from the top of the source and after build-env.sh: test.sh TRUE_FOLDER ALTERED_FOLDER FILE.ptx...
#
# Compares the PTX with the CPU. Each folder has a stand-in driver that runs a translation:
# the first of the PTX as it is, the second of the PTX with one constant changed.
set -eu

true_driver=$1 altered_driver=$2
shift 2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export SCANSTAT_TEST_CUDA=1 CUDA_VISIBLE_DEVICES=0,1

fail() {
	echo "FAIL: $*" >&2
	exit 1
}

"${GO:-go}" test -trimpath -tags cuda -c -o "$scratch/tests" ./kernels/cuda
compare_with_cpu() { (cd kernels/cuda && env "$@" "$scratch/tests" -test.run 'Match(es)?TheCPU' -test.failfast); }

sed -n 's/^\.visible \.entry \(.*\)($/\1/p' "$@" | sort >"$scratch/kernels"
check_order() {
	compare_with_cpu LD_LIBRARY_PATH="$true_driver" STANDIN_ORDER="$1" STANDIN_LAUNCHES="$scratch/$1" || fail "threads in $1 order"
	missed=$(cut -d ' ' -f 1 "$scratch/$1" | sort -u | comm -13 - "$scratch/kernels")
	[ -z "$missed" ] || fail "never launched:" $missed
}

echo "== the PTX of $(wc -l <"$scratch/kernels") kernels, threads in forward and in reversed order"
check_order forward &
forward=$!
check_order reversed &
reversed=$!
status=0
wait $forward || status=1
wait $reversed || status=1
[ $status = 0 ] || exit 1

echo "== the PTX with a constant changed in its last bit"
! compare_with_cpu LD_LIBRARY_PATH="$altered_driver" >"$scratch/output" 2>&1 || fail "it still matches the CPU"
grep -Eq 'agree: false|failed its self-test' "$scratch/output" || fail "it failed for another reason: $(cat "$scratch/output")"
echo "PASS: it differs from the CPU"
