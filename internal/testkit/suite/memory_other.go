//go:build !linux

package suite

func memoryDir() (dir string, ok bool) { return "", false }
