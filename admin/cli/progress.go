package cli

import (
	"fmt"
	"io"
	"os"
	"time"

	"daphnis/bump/replay"
)

// progress shows how much of the logs has been read, once that takes a while.
type progress struct {
	terminal    io.Writer // nil for no display
	files       []*os.File
	read, total int64
	shown       time.Time
}

func (p *progress) open(stdin io.Reader, names []string) (logs []*replay.Log, err error) {
	for _, name := range names {
		source := stdin
		if name != "-" {
			f, err := os.Open(name)
			if err != nil {
				return nil, err
			}
			if info, err := f.Stat(); err == nil {
				p.total += info.Size()
			}
			source = f
			p.files = append(p.files, f)
		}
		l, err := replay.NewLog(name, io.TeeReader(source, p))
		if err != nil {
			return nil, err
		}
		logs = append(logs, l)
	}
	return logs, nil
}

// Write counts what is read.
func (p *progress) Write(read []byte) (int, error) {
	p.read += int64(len(read))
	if p.terminal != nil && time.Since(p.shown) > time.Second/2 {
		p.shown = time.Now()
		fmt.Fprintf(p.terminal, "\rread %d MB", p.read/1e6)
		if p.read <= p.total {
			fmt.Fprintf(p.terminal, " of %d (%d%%)", p.total/1e6, 100*p.read/max(1, p.total))
		}
	}
	return len(read), nil
}

func (p *progress) clear() {
	if p.terminal != nil {
		fmt.Fprint(p.terminal, "\r\x1b[K")
	}
}

func (p *progress) closeFiles() {
	for _, f := range p.files {
		_ = f.Close()
	}
}
