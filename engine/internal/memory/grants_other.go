//go:build !unix && !windows

package memory

// grants cannot ask here, where only the command runs and there is no host to end.
func grants(int) bool { return true }
