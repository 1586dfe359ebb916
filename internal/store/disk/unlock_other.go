//go:build !unix || aix

package disk

import "os"

// abandon frees a file on which bbolt has panicked.
func abandon(file *os.File) { _ = file.Close() }
