package gemini

import (
	"net"
	"sync"
)

// maxSpare is how many goroutines wait for another connection.
const maxSpare = 16

// workers runs each connection on a goroutine that has served one before, if
// there is one. That spares the handshake from growing a fresh stack. The one
// that finished last goes first, since its memory is still in the cache.
type workers struct {
	serve func(*exchange, net.Conn)

	mu      sync.Mutex
	spare   []chan net.Conn
	stopped bool
}

func (w *workers) hand(c net.Conn) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if last := len(w.spare) - 1; last >= 0 {
		w.spare[last] <- c
		w.spare = w.spare[:last]
	} else {
		go w.work(c)
	}
}

func (w *workers) work(c net.Conn) {
	var x exchange
	next := make(chan net.Conn, 1)
	for c != nil {
		w.serve(&x, c)
		if !w.park(next) {
			return
		}
		c = <-next
	}
}

func (w *workers) park(next chan net.Conn) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.stopped || len(w.spare) == maxSpare {
		return false
	}
	w.spare = append(w.spare, next)
	return true
}

// stop lets every goroutine end once it is free.
func (w *workers) stop() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, next := range w.spare {
		close(next)
	}
	w.spare = nil
	w.stopped = true
}
