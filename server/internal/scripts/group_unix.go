//go:build unix

package scripts

import (
	"os"
	"os/exec"
	"syscall"
)

// leadGroup gives the script a session of its own: a process group, and no way to the server's terminal.
func leadGroup(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} }

func killGroup(leader *os.Process) {
	_ = syscall.Kill(-leader.Pid, syscall.SIGKILL) // all may have ended
}
