package autotls

import (
	"crypto/x509"
	"os"
	"testing"

	"daphnis/internal/testkit/expect"
)

// TestMain hides the system's roots, as the container does. They are read only once.
func TestMain(m *testing.M) {
	_ = os.Setenv("SSL_CERT_FILE", os.DevNull)
	_ = os.Setenv("SSL_CERT_DIR", "/no/such/folder")
	m.Run()
}

func TestASystemWithoutRootsGetsMozillas(t *testing.T) {
	system, err := x509.SystemCertPool()
	expect.NoError(t, err)
	expect.Equal(t, "the system has none", system.Equal(x509.NewCertPool()), true)
	expect.Equal(t, "we have none", systemRoots().Equal(x509.NewCertPool()), false)
}
