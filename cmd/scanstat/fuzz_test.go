package main

import (
	"context"
	"strings"
	"testing"
	"time"
)

// FuzzFlags gives any text to any flag of a small problem, and wants a result or a refusal of one line.
func FuzzFlags(f *testing.F) {
	type target struct{ line, flag string }
	var targets []target
	lines := map[string]string{
		"test":     "test - --window 1x2 --iterations 64",
		"dist":     "dist --at 1 --iterations 64" + fiveBits,
		"critical": "critical" + fiveBits,
	}
	for _, command := range newRoot(console{}).Commands() {
		for _, flag := range []string{
			"at", "alpha", "seed", "time-limit", "rel-error", "confidence", "shard", "format", "pmf", "max-clusters",
			"value", "coords", "sheet", "hdu", "header", "row-names", "decimal", "date-order", "encoding",
		} {
			if line := lines[command.Name()]; line != "" && command.Flags().Lookup(flag) != nil {
				targets = append(targets, target{strings.Replace(line, " --seed 1", "", 1), flag})
			}
		}
	}
	for i, text := range []string{"1", "0.05,1e-3", "1:2:0.5", "1m30s", "window=yes", "comma", "dmy", "cp850", "a,b", "1/2", "csv", "true"} {
		f.Add(uint8(5*i), text)
	}
	f.Fuzz(func(t *testing.T, pick uint8, text string) {
		to := targets[int(pick)%len(targets)]
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond) // some values ask for long work
		defer cancel()
		var stdout, stderr strings.Builder
		args := append(strings.Fields(to.line), "--threads=1", "--"+to.flag+"="+text)
		status := run(ctx, args, console{strings.NewReader("a,b,c\n1,2,0\n2,0,4\n"), &stdout, &stderr})
		switch message := stderr.String(); {
		case status == exitDone && stdout.Len() > 0:
		case status == exitBadInput && stdout.Len() == 0 && strings.Count(message, "\n") == 1:
		case ctx.Err() != nil && !strings.Contains(message, "internal error"):
		default:
			t.Errorf("%q: status %d, %s", args, status, message)
		}
	})
}
