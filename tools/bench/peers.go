//go:build linux

package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"net/http"
	"os"
	"path/filepath"

	"daphnis/certs"
)

func serverPair(dir string) certs.Pair {
	return certs.HostPair(filepath.Join(dir, "big", "state"), "localhost")
}

// firstHTML is a page that every server of files has.
const firstHTML = "/page/Page1.html"

// saveHTML keeps Daphnis's own web pages as files, for nginx and Caddy to serve.
func saveHTML(dir string, c *corpus, daphnis *process) error {
	if err := os.MkdirAll(filepath.Join(dir, "html", "page"), 0o755); err != nil {
		return err
	}
	save := func(path string, body []byte) error {
		file := filepath.Join(dir, "html", path+".html")
		if err := os.WriteFile(file, body, 0o644); err != nil {
			return err
		}
		return os.WriteFile(file+".gz", packed(body), 0o644)
	}
	_, err := daphnis.measure(c.pages/visitLength+1, func(n int) error {
		return browse(visitor(savingRow, n), webPort, http.StatusOK, c.visit(n, c.pages, ""), save)
	})
	return err
}

func packed(body []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(body) // into memory
	_ = w.Close()
	return out.Bytes()
}

// peer is another server. None keeps a log, and all serve files.
type peer struct {
	port    int
	first   string // a page that it has
	config  string
	command []string // which the config's path follows
}

func (p peer) start(dir string) (*process, error) {
	file := filepath.Join(dir, fmt.Sprint(p.command[0], p.port, ".conf"))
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

// nginx is set up as Debian does it, but in one process. With "gzip" it compresses
// each reply; with "gzip_static" it sends files that were compressed beforehand.
func nginx(dir string, port int, compression string) peer {
	return peer{port, firstHTML, fmt.Sprintf(`daemon off; master_process off; pid %[1]s/nginx%[2]d.pid;
events {}
http {
	sendfile on; tcp_nopush on; %[3]s on; access_log off; default_type text/html;
	client_body_temp_path %[1]s; proxy_temp_path %[1]s; fastcgi_temp_path %[1]s; uwsgi_temp_path %[1]s; scgi_temp_path %[1]s;
	server { listen 127.0.0.1:%[2]d; root %[1]s/html; }
}
`, dir, port, compression), []string{"nginx", "-e", "stderr", "-c"}}
}

func caddy(dir string) peer {
	return peer{caddyPort, firstHTML, fmt.Sprintf(`{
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
