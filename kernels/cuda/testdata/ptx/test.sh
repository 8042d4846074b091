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
for order in forward reversed; do
	echo "== the PTX of $(wc -l <"$scratch/kernels") kernels, threads in $order order"
	compare_with_cpu LD_LIBRARY_PATH="$true_driver" STANDIN_ORDER=$order STANDIN_LAUNCHES="$scratch/$order"
	missed=$(cut -d ' ' -f 1 "$scratch/$order" | sort -u | comm -13 - "$scratch/kernels")
	[ -z "$missed" ] || fail "never launched:" $missed
done

echo "== the PTX with a constant changed in its last bit"
! compare_with_cpu LD_LIBRARY_PATH="$altered_driver" >"$scratch/output" 2>&1 || fail "it still matches the CPU"
grep -Eq 'agree: false|failed its self-test' "$scratch/output" || fail "it failed for another reason: $(cat "$scratch/output")"
echo "PASS: it differs from the CPU"
