package scripts

import (
	"cmp"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

const (
	// searchPath is all that a script's environment holds besides the request.
	searchPath = "PATH=/usr/local/bin:/usr/bin:/bin"
	// lastWords is how long the output may be silent after a script has ended.
	lastWords = time.Second
	// stderrDelay is how long standard error may stay open after a script has ended.
	stderrDelay = 100 * time.Millisecond
)

// process is a script that runs.
type process struct {
	*os.File // its standard output
	cmd      *exec.Cmd
	exited   chan struct{}
}

// startCGI runs a script in its own folder (RFC 3875, section 7.2). It
// gets no arguments, since a query could then pass for an option. stderr may be nil.
func startCGI(file string, v variables, stderr io.Writer) (output, error) {
	reader, writer, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer writer.Close()

	cmd := exec.Command(file)
	cmd.Dir = filepath.Dir(file)
	cmd.Env = []string{searchPath}
	for name, value := range v {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	cmd.Stdout = writer
	cmd.Stderr = stderr
	cmd.WaitDelay = stderrDelay
	leadGroup(cmd)
	if err := cmd.Start(); err != nil {
		_ = reader.Close()
		return nil, cmp.Or(whyNoStart(file), err)
	}

	p := &process{File: reader, cmd: cmd, exited: make(chan struct{})}
	go func() {
		_ = cmd.Wait() // wait reads the outcome
		close(p.exited)
		p.limitSilence()
	}()
	return p, nil
}

// Read ends the output when the script has ended and nothing more comes, though
// a job in the background may still hold it open.
func (p *process) Read(buffer []byte) (int, error) {
	select {
	case <-p.exited:
		p.limitSilence()
	default:
	}
	n, err := p.File.Read(buffer)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = io.EOF
	}
	return n, err
}

func (p *process) limitSilence() { _ = p.SetReadDeadline(time.Now().Add(lastWords)) }

func (p *process) wait() error {
	<-p.exited
	if !p.cmd.ProcessState.Success() {
		return &exec.ExitError{ProcessState: p.cmd.ProcessState}
	}
	return nil
}

// stop also closes the pipe, which a process that has left the group could hold open.
func (p *process) stop() {
	_ = p.Close()
	killGroup(p.cmd.Process)
}
