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
		switch {
		case len(args) == 2 && args[0] == "new":
			return env.newCert(args[1])
		case len(args) == 2 && args[0] == "fingerprint":
			return env.printFingerprint(args[1])
		}
		return usageError(`expected "new NAME" or "fingerprint FILE"`)
	}
}

func (env *Env) newCert(name string) error {
	pair := certs.PairAt(name)
	if !pair.Absent() {
		return hint.With(fmt.Errorf("%s or %s exists already", pair.Cert, pair.Key), "choose another name")
	}
	if err := pair.CreateIdentity(filepath.Base(name)); err != nil {
		return err
	}
	fmt.Fprintf(env.Stderr, "Made %s and %s. For admin.fingerprints or wiki.editors in config.toml:\n", pair.Cert, pair.Key)
	return env.printFingerprint(pair.Cert)
}

func (env *Env) printFingerprint(file string) error {
	c, err := certs.ReadCertificate(file)
	if err != nil {
		return err
	}
	fmt.Fprintln(env.Stdout, certs.FingerprintOf(c))
	return nil
}
