//go:build linux

package main

import (
	"bufio"
	"bytes"
	"crypto/tls"
	"fmt"
	"net/http"
	"os"
	"path/filepath"

	"daphnis/certs"
)

func serverPair(dir string) certs.Pair {
	return certs.HostPair(filepath.Join(dir, "big", "state"), "localhost")
}

// serveBare is the yardstick: crypto/tls as it comes, and a constant reply.
func serveBare(dir string) error {
	cert, err := serverPair(dir).Load()
	if err != nil {
		return err
	}
	l, err := tls.Listen("tcp", fmt.Sprint("127.0.0.1:", barePort), &tls.Config{Certificates: []tls.Certificate{*cert}})
	go func() { fmt.Fprintln(os.Stderr, serveProgram()) }()
	reply := append([]byte("20 text/gemini\r\n"), bytes.Repeat([]byte("x"), pageSize)...)
	for err == nil {
		c, err := l.Accept()
		if err != nil {
			return err
		}
		go func() {
			defer c.Close()
			if _, err := bufio.NewReader(c).ReadString('\n'); err == nil {
				_, _ = c.Write(reply)
			}
		}()
	}
	return err
}

// saveHTML keeps Daphnis's own web pages as files, for nginx and Caddy to serve.
func saveHTML(dir string, c *corpus, daphnis *process) error {
	if err := os.MkdirAll(filepath.Join(dir, "html", "page"), 0o755); err != nil {
		return err
	}
	_, err := daphnis.measure(c.pages/visitLength+1, func(n int) error {
		return browse(visitor(2, n), webPort, http.StatusOK, c.visit(n, c.pages, ""), func(path string, body []byte) error {
			return os.WriteFile(filepath.Join(dir, "html", path+".html"), body, 0o644)
		})
	})
	return err
}

// peer is another server. None keeps a log, and all serve files.
type peer struct {
	port    int
	first   string // a page that it has
	config  string
	command []string // which the config's path follows
}

func (p peer) start(dir string) (*process, error) {
	file := filepath.Join(dir, p.command[0]+".conf")
	if err := os.WriteFile(file, []byte(p.config), 0o644); err != nil {
		return nil, err
	}
	return start(p.port, p.first, p.command[0], append(p.command[1:], file)...)
}

func molly(dir string) peer {
	pair := serverPair(dir)
	return peer{mollyPort, "/page/Page1.gmi", fmt.Sprintf(`Port = %d
Hostname = "localhost"
CertPath = %q
KeyPath = %q
DocBase = %q
AccessLog = "/dev/null"
ErrorLog = "/dev/null"
`, mollyPort, pair.Cert, pair.Key, filepath.Join(dir, "big", "wiki")), []string{"molly-brown", "-c"}}
}

// nginx is set up as Debian does it, but in one process.
func nginx(dir string) peer {
	return peer{nginxPort, "/page/Page1.html", fmt.Sprintf(`daemon off; master_process off; pid %[1]s/nginx.pid;
events {}
http {
	sendfile on; tcp_nopush on; gzip on; access_log off; default_type text/html;
	client_body_temp_path %[1]s; proxy_temp_path %[1]s; fastcgi_temp_path %[1]s; uwsgi_temp_path %[1]s; scgi_temp_path %[1]s;
	server { listen 127.0.0.1:%d; root %[1]s/html; }
}
`, dir, nginxPort), []string{"nginx", "-e", "stderr", "-c"}}
}

func caddy(dir string) peer {
	return peer{caddyPort, "/page/Page1.html", fmt.Sprintf(`{
	admin off
	auto_https off
}
:%d {
	root * %s/html
	encode gzip
	file_server
}
`, caddyPort, dir), []string{"caddy", "run", "--adapter", "caddyfile", "--config"}}
}
