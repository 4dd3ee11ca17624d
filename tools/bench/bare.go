//go:build linux

package main

import (
	"bufio"
	"bytes"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
)

// bareRole is a server with a constant reply, which this program plays in a process of its own.
type bareRole string

const (
	bareTLS     bareRole = "tls"     // the yardstick for Gemini
	bareWeb     bareRole = "web"     // the yardstick for the web
	bareProgram bareRole = "program" // stands behind the proxies
)

func (role bareRole) start(dir string, port int) (*process, error) {
	return start(port, "/", "/proc/self/exe", "-be", string(role), "-inside", dir)
}

func (role bareRole) serve(dir string) error {
	switch role {
	case bareTLS:
		return serveBareTLS(dir)
	case bareProgram:
		return serveConstant(programPort, bytes.Repeat([]byte("x"), pageSize))
	case bareWeb:
		// One of Daphnis's own pages, so that both send as much, in as many writes.
		page, err := os.ReadFile(filepath.Join(dir, "html", firstHTML+".gz"))
		if err != nil {
			return err
		}
		return serveConstant(bareWebPort, page)
	}
	return fmt.Errorf("there is no bare server %q", role)
}

// serveBareTLS is crypto/tls as it comes, with a goroutine for each connection.
func serveBareTLS(dir string) error {
	cert, err := serverPair(dir).Load()
	if err != nil {
		return err
	}
	l, err := tls.Listen("tcp", loopback(barePort), &tls.Config{Certificates: []tls.Certificate{*cert}})
	if err != nil {
		return err
	}

	reply := append([]byte("20 text/gemini\r\n"), bytes.Repeat([]byte("x"), pageSize)...)
	answer := func(c net.Conn) {
		defer c.Close()
		if _, err := bufio.NewReader(c).ReadString('\n'); err == nil {
			_, _ = c.Write(reply)
		}
	}
	for {
		c, err := l.Accept()
		if err != nil {
			return err
		}
		go answer(c)
	}
}

// serveConstant is net/http as it comes. The body counts as compressed.
func serveConstant(port int, body []byte) error {
	length := strconv.Itoa(len(body))
	return http.ListenAndServe(loopback(port), http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html")
		w.Header().Set("Content-Encoding", "gzip")
		w.Header().Set("Content-Length", length)
		_, _ = w.Write(body)
	}))
}
