//go:build !linux

package store

import "errors"

func (s *Space) renameAs(move, renameMode) error { return errors.ErrUnsupported }
