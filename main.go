// Daphnis is a wiki for the Gemini protocol that defends itself against crawlers.
package main

import (
	"os"

	"daphnis/admin/cli"
)

func main() {
	env := cli.Env{Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, Template: template()}
	os.Exit(cli.Main(os.Args, env))
}
