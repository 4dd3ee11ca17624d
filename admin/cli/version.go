package cli

import (
	"flag"
	"fmt"
	"runtime"
	"runtime/debug"
)

// Version is the release that this source is, or leads up to. It must be the
// newest heading in docs/upgrading.md.
const Version = "0.3.0"

const versionHelp = `Usage: daphnis version

Prints the version, and the commit if the build recorded one.

Example:
  daphnis version
`

func printVersion(env *Env, _ *flag.FlagSet) func([]string) error {
	return func(args []string) error {
		if len(args) > 0 {
			return usageError("version takes no arguments")
		}
		fmt.Fprintf(env.Stdout, "daphnis %s%s %s %s/%s\n", Version, commit(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		return nil
	}
}

// commit returns " (HASH)", or "" if the build recorded none.
func commit() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return ""
	}
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			return fmt.Sprintf(" (%.12s)", setting.Value)
		}
	}
	return ""
}
