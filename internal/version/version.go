// Package version names this release, for the command, the server and the archives alike.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// Release is also read by dist.mk.
const Release = "0.1.0"

// Server is what MySQL clients are told. They choose their SQL by its first three numbers.
const Server = "8.0.31-tqdb-" + Release

// Describe returns the release, and then what is known of this build, a fact a line.
func Describe() string {
	text := fmt.Sprintf("tqdb %s\nserver: %s\nbuilt with: %s %s/%s\n", Release, Server, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range build.Settings {
			if setting.Key == "vcs.revision" {
				text += "commit: " + setting.Value + "\n"
			}
		}
	}
	return text
}
