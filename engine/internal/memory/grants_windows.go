package memory

import "golang.org/x/sys/windows"

// grants commits the bytes as Go would, and gives them back untouched.
func grants(bytes int) bool {
	region, err := windows.VirtualAlloc(0, uintptr(bytes), windows.MEM_RESERVE|windows.MEM_COMMIT, windows.PAGE_READWRITE)
	return err == nil && windows.VirtualFree(region, 0, windows.MEM_RELEASE) == nil
}
