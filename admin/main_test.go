package admin_test

import (
	"testing"

	"daphnis/internal/testkit/suite"
)

func TestMain(m *testing.M) {
	suite.Prepare()
	m.Run()
}
