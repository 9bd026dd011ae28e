// Package version identifies the build.
package version

import "runtime/debug"

// commit is set by the Makefile through the linker.
var commit string

// Commit returns the git commit of the build, with -dirty for uncommitted
// changes; or else the module's version, or "unknown".
func Commit() string {
	info, ok := debug.ReadBuildInfo()
	if commit != "" {
		return commit
	} else if !ok {
		return "unknown"
	}
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	switch revision := settings["vcs.revision"]; {
	case revision != "" && settings["vcs.modified"] == "true":
		return revision + "-dirty"
	case revision != "":
		return revision
	case info.Main.Version != "" && info.Main.Version != "(devel)":
		return info.Main.Version
	}
	return "unknown"
}
