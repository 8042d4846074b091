# Prints one case of bench.sh: a line for each kernel, and then the total.

part == "ptxas" && /Compiling entry function/ { split($0, quoted, "\047"); kernel = quoted[2]; target = quoted[4] }
part == "ptxas" && /bytes stack frame/ { spilled[kernel] += $5 + $9 }
part == "ptxas" && /Used [0-9]+ registers/ { registers[kernel, target] = $5 }

part == "launches" { launches[$1] += sign }
# The self-test, and a step that is not full, may have smaller blocks than the rest.
part == "launches" && $2 >= threads[$1] { threads[$1] = $2; shared[$1] = $3 }
part == "counts" { by_threads[$1] += sign * $3; by_warps[$1] += sign * $4 }

function round_up(n, multiple) { return int((n + multiple - 1) / multiple) * multiple }
function min(x, y) { return x < y ? x : y }

# The warps that a multiprocessor holds at once. Each of its quarters has 16,384
# registers, which a thread takes 8 at a time.
function resident_warps(kernel, target, most_warps, most_blocks, shared_bytes, reserved_bytes,    warps, blocks) {
	warps = threads[kernel] / 32
	blocks = min(most_warps, 4 * int(16384 / (32 * round_up(registers[kernel, target], 8)))) / warps
	if (shared[kernel]) blocks = min(blocks, shared_bytes / round_up(shared[kernel] + reserved_bytes, 256))
	return int(min(blocks, most_blocks)) * warps
}

END {
	format = "  %-20s%9s%11s%11s%9s%8s%11s%8s%10s%12s\n"
	printf format, "kernel", "launches", "executed", "with idle", "threads", "shared", "registers", "spills", "T4 warps", "A100 warps"
	fflush()
	for (kernel in launches) {
		if (launches[kernel] <= 0) continue
		printf format, kernel, launches[kernel], sprintf("%.1f", by_threads[kernel] / units), sprintf("%.1f", by_warps[kernel] / units),
			threads[kernel], shared[kernel], registers[kernel, "sm_75"] "," registers[kernel, "sm_80"], spilled[kernel],
			resident_warps(kernel, "sm_75", 32, 16, 64 * 1024, 0) "/32",
			resident_warps(kernel, "sm_80", 64, 32, 164 * 1024, 1024) "/64" | "sort"
		executed += by_threads[kernel]
		with_idle += by_warps[kernel]
	}
	close("sort")
	if (executed == 0) {
		print title ": no kernel ran" >"/dev/stderr"
		exit 1
	}
	printf "%s, instructions a %s: executed %.1f, with idle threads %.1f\n\n", title, unit, executed / units, with_idle / units
}
