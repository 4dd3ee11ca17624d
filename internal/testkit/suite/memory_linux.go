package suite

import "golang.org/x/sys/unix"

// memoryDir passes over the /dev/shm that containers have, which is small and runs no programs.
func memoryDir() (dir string, ok bool) {
	const shm, needed = "/dev/shm", 1 << 30
	var fs unix.Statfs_t
	if unix.Statfs(shm, &fs) != nil || unix.Access(shm, unix.W_OK) != nil {
		return "", false
	}
	free := fs.Bavail * uint64(fs.Bsize)
	return shm, free >= needed && fs.Flags&unix.ST_NOEXEC == 0
}
