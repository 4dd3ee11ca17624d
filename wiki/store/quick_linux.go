package store

import (
	"os"

	"golang.org/x/sys/unix"
)

// These take one system call to open a file, where os.Root takes six or more. The
// kernel keeps the path inside the wiki (openat2(2), from Linux 5.6). On any
// failure, a link included, they leave the file to os.Root.

// descriptor returns -1 on failure.
func (w *Wiki) descriptor(name string, flags uint64) int {
	fd := -1
	top, err := w.top.SyscallConn()
	if err != nil {
		return fd
	}
	how := unix.OpenHow{
		Flags:   unix.O_RDONLY | unix.O_CLOEXEC | flags,
		Resolve: unix.RESOLVE_BENEATH | unix.RESOLVE_NO_SYMLINKS,
	}
	_ = top.Control(func(dir uintptr) {
		if opened, err := unix.Openat2(int(dir), name, &how); err == nil {
			fd = opened
		}
	})
	return fd
}

// readQuickly reads the start of a file, and returns how much, or -1.
func (w *Wiki) readQuickly(name string, buf []byte) int {
	fd := w.descriptor(name, unix.O_NONBLOCK) // or a named pipe would hang the request
	if fd < 0 {
		return -1
	}
	defer unix.Close(fd)
	n, err := unix.Pread(fd, buf, 0)
	if err != nil {
		return -1
	}
	return n
}

// listQuickly returns the names in a folder.
func (w *Wiki) listQuickly(dir string) (names []string, ok bool) {
	fd := w.descriptor(dir, unix.O_DIRECTORY)
	if fd < 0 {
		return nil, false
	}
	defer unix.Close(fd)
	var buf [4 << 10]byte
	for {
		n, err := unix.ReadDirent(fd, buf[:])
		if err != nil || n == 0 {
			return names, err == nil
		}
		_, _, names = unix.ParseDirent(buf[:n], -1, names)
	}
}

// openQuickly opens a file for reading, or returns nil.
func (w *Wiki) openQuickly(name string) *os.File {
	fd := w.descriptor(name, 0)
	if fd < 0 {
		return nil
	}
	return os.NewFile(uintptr(fd), name)
}
