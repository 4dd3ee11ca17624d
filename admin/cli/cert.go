package cli

import (
	"flag"
	"fmt"
	"path/filepath"

	"daphnis/certs"
	"daphnis/internal/base/hint"
)

const certHelp = `Usage: daphnis cert new NAME
       daphnis cert fingerprint FILE

"new" makes a client certificate as NAME.crt and NAME.key. Both commands print
the fingerprint as admin.fingerprints and wiki.editors in config.toml want it.

Example:
  daphnis cert new editor
`

func cert(env *Env, _ *flag.FlagSet) func([]string) error {
	return func(args []string) error {
		if len(args) != 2 || args[0] != "new" && args[0] != "fingerprint" {
			return usageError(`expected "new NAME" or "fingerprint FILE"`)
		}
		file := args[1]
		if args[0] == "new" {
			pair := certs.PairAt(args[1])
			if !pair.Absent() {
				return hint.With(fmt.Errorf("%s or %s exists already", pair.Cert, pair.Key), "choose another name")
			}
			if err := pair.CreateIdentity(filepath.Base(args[1])); err != nil {
				return err
			}
			fmt.Fprintf(env.Stderr, "Made %s and %s. For admin.fingerprints or wiki.editors in config.toml:\n", pair.Cert, pair.Key)
			file = pair.Cert
		}
		c, err := certs.ReadCertificate(file)
		if err == nil {
			fmt.Fprintln(env.Stdout, certs.FingerprintOf(c))
		}
		return err
	}
}
