//go:build !linux

package store

import "os"

func (w *Wiki) readQuickly(string, []byte) int { return -1 }

func (w *Wiki) listQuickly(string) ([]string, bool) { return nil, false }

func (w *Wiki) openQuickly(string) *os.File { return nil }
