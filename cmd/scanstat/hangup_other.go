//go:build !unix && !windows

package main

import "os"

func awaitHangup(*os.File) bool { return false }
