//go:build !unix

package probe

// makesForeignFiles is false on Windows, where a new file takes its permissions from its folder.
func makesForeignFiles(int, string) bool { return false }
