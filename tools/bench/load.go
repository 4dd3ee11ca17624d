//go:build linux

package main

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"sync"
	"time"
)

// clients is how many requests are under way at once.
const clients = 8

// source returns the n-th address of 127.0.0.0/8, from 127.1.0.0.
func source(n int) net.IP { return net.IPv4(127, byte(1+n>>16), byte(n>>8), byte(n)) }

func loopback(port int) string { return fmt.Sprint("127.0.0.1:", port) }

func dial(from net.IP, port int) (net.Conn, error) {
	dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: from}, Timeout: 10 * time.Second, KeepAlive: -1}
	c, err := dialer.Dial("tcp", loopback(port))
	if err == nil {
		_ = c.SetDeadline(time.Now().Add(10 * time.Second))
	}
	return c, err
}

// browserRequest wants a path and a content coding.
const browserRequest = "GET %s HTTP/1.1\r\n" +
	"Host: localhost\r\n" +
	"User-Agent: Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0\r\n" +
	"Accept: text/html,*/*;q=0.8\r\n" +
	"Accept-Language: en\r\n" +
	"Accept-Encoding: %s\r\n\r\n"

// browse asks for paths on one connection, as a browser would, and fails unless
// each gets the status. If keep is set, it gets each body, uncompressed.
func browse(from net.IP, port, status int, paths []string, keep func(path string, body []byte) error) error {
	c, err := dial(from, port)
	if err != nil {
		return err
	}
	defer c.Close()
	in := bufio.NewReader(c)
	coding := "gzip"
	if keep != nil {
		coding = "identity"
	}
	for _, path := range paths {
		if _, err := fmt.Fprintf(c, browserRequest, path, coding); err != nil {
			return err
		}
		response, err := http.ReadResponse(in, nil)
		if err != nil {
			return err
		}
		body, err := io.ReadAll(response.Body)
		err = errors.Join(err, response.Body.Close())
		switch {
		case err != nil:
		case response.StatusCode != status:
			err = fmt.Errorf("%s gave %s", path, response.Status)
		case keep != nil:
			err = keep(path, body)
		case status == http.StatusOK && response.Header.Get("Content-Encoding") != coding:
			err = fmt.Errorf("%s came uncompressed", path)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// fetch makes a full handshake with X25519, and fails unless it gets a page.
func (p *process) fetch(from net.IP, path string) error {
	raw, err := dial(from, p.port)
	if err != nil {
		return err
	}
	defer raw.Close()
	c := tls.Client(raw, &tls.Config{
		ServerName:         "localhost",
		InsecureSkipVerify: true,
		CurvePreferences:   []tls.CurveID{tls.X25519},
	})
	if _, err := fmt.Fprintf(c, "gemini://localhost:%d%s\r\n", p.port, path); err != nil {
		return err
	}
	reply, err := io.ReadAll(c)
	if err == nil && !bytes.HasPrefix(reply, []byte("20 ")) {
		err = fmt.Errorf("%s gave %.60q", path, reply)
	}
	return err
}

// measure returns the server's CPU time for each of n calls of request.
func (p *process) measure(n int, request func(i int) error) (time.Duration, error) {
	before := p.cpu()
	var all sync.WaitGroup
	errs := make([]error, clients)
	for c := range clients {
		all.Go(func() {
			for i := c; i < n && errs[c] == nil; i += clients {
				errs[c] = request(i)
			}
		})
	}
	all.Wait()
	return (p.cpu() - before) / time.Duration(n), cmp.Or(errs...)
}
