package dial

import "strings"

// What the dialling machine can run out of, in the words of Linux.
const (
	NoFiles = "too many open files"
	NoPorts = "cannot assign requested address"
)

// Exhausted returns [NoFiles] or [NoPorts] if an error's message shows that lack, and otherwise "".
func Exhausted(message string) string {
	switch {
	case strings.Contains(message, NoFiles):
		return NoFiles
	case strings.Contains(message, NoPorts),
		strings.Contains(message, "address already in use"),                // with -laddr
		strings.Contains(message, "can't assign requested address"),        // macOS
		strings.Contains(message, "Only one usage of each socket address"): // Windows
		return NoPorts
	}
	return ""
}
