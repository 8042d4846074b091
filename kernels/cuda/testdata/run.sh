#!/bin/sh
# Usage, from the top of the source and after build-env.sh: run.sh SCANSTAT STANDIN_FOLDER
#
# Tests the CUDA back end on the stand-in driver, and on this machine's GPUs if it has any.
set -eu

scanstat=$1
standin=$(cd "$2" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fail() {
	echo "FAIL: $*" >&2
	exit 1
}

# Results depend on the driver, which Go's cache of tests does not see.
go_test() { "${GO:-go}" test -trimpath -tags cuda -count 1 "$@"; }

compare_with_cpu() {
	go_test ./kernels/cuda
	go_test -run 'CUDA|Bench' ./engine ./engine/internal/subject/areas
}

# Usage: expect STATUS TEXT [SETTING...] COMMAND...
expect() {
	wanted=$1 text=$2 status=0
	shift 2
	env "$@" >"$scratch/output" 2>&1 || status=$?
	[ $status = "$wanted" ] && grep -qF -- "$text" "$scratch/output" ||
		fail "$* ended with $status, want $wanted and '$text': $(cat "$scratch/output")"
}

echo "== the executable without a driver"
readelf -d "$scanstat" >"$scratch/dynamic"
! grep libcuda "$scratch/dynamic" || fail "$scanstat depends on libcuda"
# An empty library hides any real driver.
: >"$scratch/libcuda.so.1"
no_driver=LD_LIBRARY_PATH=$scratch
[ -z "$(env "$no_driver" "$scanstat" window 2x2 2>&1 >/dev/null)" ] && [ "$(env "$no_driver" "$scanstat" --version | wc -l)" = 1 ] ||
	fail "$scanstat does not start silently"
expect 0 'no CUDA driver' "$no_driver" "$scanstat" info
expect 2 'no CUDA driver' "$no_driver" "$scanstat" bench --backend cuda

echo "== the executable on GPUs that fail"
(
	export LD_LIBRARY_PATH="$standin" CUDA_VISIBLE_DEVICES=0,1
	export STANDIN_CONTEXTS="$scratch/contexts"
	expect 0 'GPU 0 (stand-in 0), GPU 1 (stand-in 1)' "$scanstat" info
	[ "$(cat "$STANDIN_CONTEXTS")" = '0 0' ] || fail "info made a context"
	expect 0 'left out: GPU 1 (stand-in 1): its compute capability' STANDIN_FAULT='old-device 1' "$scanstat" info
	expect 0 "a toolkit's stub" STANDIN_FAULT=stub "$scanstat" info
	expect 1 'DIFFERENT' CUDA_VISIBLE_DEVICES=0 STANDIN_FAULT=wrong-if-large "$scanstat" bench --iterations 64

	set -- dist --model poisson:0.25 --region 120x120 --window circle:6 --at 50:55 --method montecarlo --seed 1 --backend cuda
	expect 0 cuda "$scanstat" "$@" --iterations 64 --format json
	[ "$(cat "$STANDIN_CONTEXTS")" = '0 2' ] || fail "a request kept a context"
	expect 2 'failed its self-test' STANDIN_FAULT=wrong "$scanstat" "$@"
	expect 1 'out of memory' STANDIN_FAULT=memory "$scanstat" "$@"
	expect 7 '' CUDA_VISIBLE_DEVICES=0 STANDIN_FAULT=exit sh -c 'echo; exec "$@"' - "$scanstat" "$@" --iterations 1e9
	expect 1 'launch failure' STANDIN_FAULT='crash -1 200' "$scanstat" "$@" --iterations 1e6
)

export SCANSTAT_TEST_CUDA=1
echo "== sharing work, and faults"
SCANSTAT_TEST_STANDIN=$standin go_test ./engine/internal/runner

for order in forward reversed; do
	echo "== two stand-in devices, threads in $order order"
	(
		export LD_LIBRARY_PATH="$standin" CUDA_VISIBLE_DEVICES=0,1 STANDIN_ORDER=$order
		compare_with_cpu
	)
done

found=$("$scanstat" info --format csv | grep '^cuda,')
case $found in
*'no CUDA driver'* | *'no CUDA device'*) echo "== not run on a physical GPU: ${found#cuda,false,}" ;;
*)
	echo "== this machine's GPUs"
	compare_with_cpu
	;;
esac
