//go:build linux

package main

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"time"
)

const (
	benchToken = "bench"
	starts     = 5
	edits      = 41
)

// runHistory measures what must not grow with the number of changes, or only in step with it.
func runHistory(o options) error {
	c, err := newCorpus(o.pages)
	if err != nil {
		return err
	}
	capsule := filepath.Join(o.dir, "long")
	wiki := filepath.Join(capsule, "wiki")
	each := max(2, o.changes/o.pages)
	err = errors.Join(c.writePages(wiki, each-1, each), c.writeHistory(wiki, each), writeConfig(capsule))
	if err != nil {
		return err
	}
	fmt.Printf("%d changes of %d pages.\n", each*o.pages, o.pages)
	if err := firstStart(o.dir, capsule); err != nil {
		return err
	}
	return errors.Join(measureStarts(o.dir, capsule), measureEdits(o.dir, capsule, c), measureLargePage(o.dir))
}

func writeConfig(capsule string) error {
	const settings = "web.listen = [%q]\nwiki.tokens = [%q]\nbump.allow = ['127.0.0.0/8']\n"
	config := fmt.Appendf(nil, settings, loopback(webPort), benchToken)
	return errors.Join(os.MkdirAll(capsule, 0o755), os.WriteFile(filepath.Join(capsule, "config.toml"), config, 0o644))
}

func serve(dir, capsule string) (*process, error) {
	return start(daphnisPort, "/", filepath.Join(dir, "daphnis"), "serve", capsule)
}

func median[T time.Duration | float64](values []T) T {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

// measureStarts takes turns with and without the notes.
func measureStarts(dir, capsule string) error {
	places := [2]string{filepath.Join(capsule, "wiki", "changes.notes"), filepath.Join(capsule, "notes")}
	var times [2][]time.Duration
	var memory [2][]float64
	for i := range 2 * starts {
		p, err := serve(dir, capsule)
		if err != nil {
			return err
		}
		p.rest()
		times[i%2] = append(times[i%2], p.startUp)
		memory[i%2] = append(memory[i%2], p.memory("VmHWM"))
		p.stop()
		if err := os.Rename(places[i%2], places[1-i%2]); err != nil {
			return err
		}
	}
	with := median(times[0])
	without := median(times[1])
	fmt.Printf("Start: %d ms with notes, %d ms without: %.2f x.\n",
		with.Milliseconds(), without.Milliseconds(), float64(with)/float64(without))
	fmt.Printf("Peak memory: %.0f MB with notes, %.0f MB without: %.2f x.\n",
		median(memory[0]), median(memory[1]), median(memory[0])/median(memory[1]))
	return nil
}

// send times a request to the web door: a form with the token, if there is a text.
func send(path, text string) (time.Duration, error) {
	client := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	address := fmt.Sprint("http://localhost:", webPort, path)
	began := time.Now()
	var response *http.Response
	var err error
	if text == "" {
		response, err = client.Get(address)
	} else {
		response, err = client.PostForm(address, url.Values{"token": {benchToken}, "text": {text}})
	}
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	_, err = io.Copy(io.Discard, response.Body)
	if response.StatusCode >= http.StatusBadRequest {
		err = fmt.Errorf("%s gave %s", path, response.Status)
	}
	return time.Since(began), err
}

func measureEdits(dir, capsule string, c *corpus) error {
	p, err := serve(dir, capsule)
	if err != nil {
		return err
	}
	defer p.stop()
	p.rest()
	var saves, renames, overviews []time.Duration
	for i := range edits {
		save, saveErr := send("/do/edit/"+c.name(i), string(c.text(i)))
		rename, renameErr := send("/do/rename/"+c.name(i), fmt.Sprint("Renamed", i))
		overview, overviewErr := send("/do/rollback/editor1/36500d", "")
		if err := errors.Join(saveErr, renameErr, overviewErr); err != nil {
			return err
		}
		saves = append(saves, save)
		renames = append(renames, rename)
		overviews = append(overviews, overview)
	}
	save := median(saves)
	rename := median(renames)
	fmt.Printf("A save takes %.1f ms, and a renaming %.1f ms: %.2f x.\n",
		save.Seconds()*1e3, rename.Seconds()*1e3, float64(rename)/float64(save))
	fmt.Printf("The overview of a rollback of all time takes %.1f ms.\n", median(overviews).Seconds()*1e3)
	return nil
}

func measureLargePage(dir string) error {
	capsule := filepath.Join(dir, "small")
	if err := writeConfig(capsule); err != nil {
		return err
	}
	p, err := serve(dir, capsule)
	if err != nil {
		return err
	}
	defer p.stop()
	random := rand.NewChaCha8([32]byte{})
	data := make([]byte, 749_000)
	for range 60 {
		_, _ = random.Read(data) // never fails
		if _, err := send("/do/edit/Large", base64.StdEncoding.EncodeToString(data)); err != nil {
			return err
		}
	}
	fmt.Printf("Saving 1 MB of base64 60 times in a small wiki: peak memory %.0f MB.\n", p.memory("VmHWM"))
	return nil
}
