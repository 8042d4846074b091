package main

import (
	"path/filepath"
	"runtime"
	"strings"
)

// expandWildcards does for shard-*.json what the shells of Windows leave to each program.
// As in other shells, a pattern that matches nothing stands for itself.
func expandWildcards(path string) []string {
	if runtime.GOOS != "windows" || !strings.ContainsAny(path, "*?") {
		return []string{path}
	}
	// Brackets are ordinary letters of a name there.
	matches, err := filepath.Glob(strings.ReplaceAll(path, "[", "[[]"))
	if err != nil || len(matches) == 0 {
		return []string{path}
	}
	return matches
}
