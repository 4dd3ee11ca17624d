package cli

import (
	"cmp"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"daphnis/internal/base/durable"
	"daphnis/internal/base/hint"
	"daphnis/server/config"
	"daphnis/server/gemini"
)

const initHelp = `Usage: daphnis init [--host NAME] DIR

Makes a capsule in DIR, with a random edit token. It overwrites nothing, and
if DIR has a wiki folder already, it adds no pages to it.

  --host NAME  the public host name; Gemini then listens on every interface
               (default: $DAPHNIS_HOST)

Example:
  daphnis init --host wiki.example.org my-capsule
`

func initCapsule(env *Env, flags *flag.FlagSet) func([]string) error {
	host := flags.String("host", "", "")
	return func(args []string) error {
		if len(args) != 1 {
			return usageError("name one folder")
		}
		if err := makeCapsule(env.Template, args[0], *host, env.Stderr); err != nil {
			return err
		}
		fmt.Fprintf(env.Stdout, "Made a capsule in %s. Its edit token is in %s. To serve it:\n\n  %s serve %s\n",
			args[0], filepath.Join(args[0], config.FileName), env.invocation(), shellQuote(args[0]))
		return nil
	}
}

// isVacant reports whether dir is absent or empty.
func isVacant(dir string) bool {
	entries, err := os.ReadDir(dir)
	return errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0
}

// makeCapsule copies the template, and takes back what it made if it fails.
func makeCapsule(template fs.FS, dir, host string, notes io.Writer) (err error) {
	host = cmp.Or(host, os.Getenv("DAPHNIS_HOST"))
	if host != "" {
		host, err = gemini.CanonicalHost(host)
		if err != nil {
			return hint.With(err, "give the bare name, without a scheme or a port")
		}
	}
	if _, err := os.Lstat(filepath.Join(dir, config.FileName)); err == nil {
		return hint.With(fmt.Errorf("%q is a capsule already", dir), "serve it, or name another folder")
	}
	if err := os.MkdirAll(filepath.Dir(filepath.Clean(dir)), 0o777); err != nil {
		return fmt.Errorf("cannot make the capsule: %w", err)
	}

	made, err := copyTemplate(template, dir, host)
	if err == nil {
		err = writeGitignore(dir, notes)
	}
	if err != nil {
		for _, path := range slices.Backward(made) {
			_ = os.Remove(path)
		}
		return fmt.Errorf("cannot make the capsule: %w", err)
	}
	return nil
}

// copyTemplate copies what dir lacks, but adds nothing to a folder in it that exists.
// It returns what it has made, even if it fails.
func copyTemplate(template fs.FS, dir, host string) (made []string, err error) {
	err = fs.WalkDir(template, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}

		target := filepath.Join(dir, name)
		_, err = os.Stat(target)
		exists := err == nil
		switch {
		case exists && name == ".":
			return nil
		case exists:
			return fs.SkipDir
		case entry.IsDir():
			err = os.Mkdir(target, 0o777)
		default:
			err = copyFromTemplate(template, name, target, host)
		}
		if err == nil {
			made = append(made, target)
		}
		return err
	})
	return made, err
}

const gitignore = `# These hold tokens and keys. Back them up, but not to where others can read.
/config.toml
/state/
*.key
`

func writeGitignore(dir string, notes io.Writer) error {
	path := filepath.Join(dir, ".gitignore")
	err := durable.Create(path, []byte(gitignore), 0o666)
	if errors.Is(err, fs.ErrExist) {
		fmt.Fprintf(notes, "note: %s is left as it is; add /config.toml and /state/ to it, which hold tokens and keys\n", path)
		return nil
	}
	return err
}

func copyFromTemplate(template fs.FS, name, target, host string) error {
	data, err := fs.ReadFile(template, name)
	if err != nil {
		return err
	}
	if name != config.FileName {
		return durable.Create(target, data, 0o666)
	}
	edits := []string{"\ntokens = []", fmt.Sprintf("\ntokens = [%q]", strings.ToLower(rand.Text()))}
	if host != "" {
		edits = append(edits,
			`listen = ["localhost:1965"]`, `listen = [":1965"]`,
			`hosts = ["localhost"]`, fmt.Sprintf("hosts = [%q]", host))
	}
	return durable.Create(target, []byte(strings.NewReplacer(edits...).Replace(string(data))), 0o600)
}
