// test_windows.py adds this file to the Go tests that it runs. Wine 8 lacks the call with which Go
// removes a test's folder, so this sets Go's own switch for the call of older Windows.

package PACKAGE

import _ "unsafe"

//go:linkname deletesInTheOldWay internal/syscall/windows.TestDeleteatFallback
var deletesInTheOldWay bool

func init() { deletesInTheOldWay = true }
