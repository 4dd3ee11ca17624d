package store_test

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"daphnis/internal/testkit/expect"
	"daphnis/wiki/internal/comments"
	"daphnis/wiki/internal/undo"
	"daphnis/wiki/store"
)

// This file holds the store to the model: after a rollback, and after each step.

// rollBackEve undoes what eve did from some day on.
func (m *model) rollBackEve(firstDay int) {
	m.tell("rollback from day", firstDay)
	since := time.Now().Add(-time.Hour).AddDate(0, 0, firstDay-m.day).Unix()
	outcomes, finished := m.s.RollBack(undo.Scope{Author: "eve", Since: since}, by("root", store.Note{}))
	m.tell(fmt.Sprintf("%+v", outcomes))
	expect.Equal(m.t, "it finished", finished, true)
	m.adoptRollback()

	for _, p := range m.pages {
		var outcome undo.Outcome
		if i := slices.IndexFunc(outcomes, func(o undo.Outcome) bool { return o.Name == p.name && !o.File }); i >= 0 {
			outcome = outcomes[i]
		}
		for _, mark := range eveMark.FindAllStringSubmatch(p.text(), -1) {
			day, _ := strconv.Atoi(mark[1])
			isNew := day >= firstDay && !m.adopted[mark[0]]
			expect.Equal(m.t, p.name+" has "+mark[0]+" and nothing is said", isNew && !outcome.Left(), false)
		}
		if firstDay == 0 {
			m.isGoodAgain(p, outcome)
		}
	}
	if firstDay == 0 {
		expect.Equal(m.t, "the upload", m.upload.current, m.upload.good)
	}

	log := m.s.files()["changes.log"]
	m.s.RollBack(undo.Scope{Author: "eve", Since: since}, by("root", store.Note{}))
	expect.Equal(m.t, "the log after a second rollback", m.s.files()["changes.log"], log)
}

func (m *model) isGoodAgain(p *modelPage, outcome undo.Outcome) {
	eveComment := regexp.MustCompile(`(?m)^` + comments.Mark + `eve.*\n`)
	withoutEve := func(text string) string { return eveComment.ReplaceAllString(text, "") }
	expect.Equal(m.t, "the text of "+p.name, withoutEve(p.text()), withoutEve(p.goodText))
	switch {
	case errors.Is(outcome.Err, undo.ErrNameErased):
		expect.Equal(m.t, "the name that is known", p.goodName, "")
	case outcome.Err != nil:
		expect.Error(m.t, outcome.Err, "is taken")
	case p.exists && p.goodName != "" && !strings.HasPrefix(p.name, comments.Prefix):
		expect.Equal(m.t, "the name", p.name, p.goodName)
	}
}

// adoptRollback takes the new names and revisions from the store. A page is known by its first text.
func (m *model) adoptRollback() {
	for _, c := range m.s.Changes(0, 1000, true) {
		first, _ := m.s.ReadRevision(c.Name, 1)
		i := slices.IndexFunc(m.pages, func(p *modelPage) bool { return p.revisions[0] == string(first) })
		if c.Action.OnFile() || i < 0 {
			continue
		}

		p := m.pages[i]
		if strings.Contains(c.Name, "(former") && c.Name != p.name && !p.exists {
			p.goodName = "" // it has made way
		}
		p.name = c.Name
		p.exists = m.s.Page(p.name) != nil
		for {
			text, err := m.s.ReadRevision(p.name, len(p.revisions)+1)
			if err != nil {
				break
			}
			p.revisions = append(p.revisions, string(text))
		}
	}
	m.upload.current = m.s.upload("f")
}

func (s opened) upload(name string) string {
	f, _, err := s.OpenFile(name)
	if errors.Is(err, store.ErrNotFound) {
		return ""
	}
	expect.NoError(s.t, err)
	defer f.Close()
	content, err := io.ReadAll(f)
	expect.NoError(s.t, err)
	return string(content)
}

func (m *model) compare() {
	var names []string
	files := m.s.files()
	for _, p := range m.pages {
		var logged, want []int
		for _, c := range slices.Backward(m.s.History(p.name, 0, 1000)) {
			if c.Action == store.SavedPage {
				logged = append(logged, int(c.Revision))
			}
		}

		for i, text := range p.revisions {
			got, _ := m.s.ReadRevision(p.name, i+1)
			expect.Equal(m.t, fmt.Sprint(p.name, ", revision ", i+1), string(got), text)
			want = append(want, i+1)
		}
		expect.Equal(m.t, "the history of "+p.name, fmt.Sprint(logged), fmt.Sprint(want))
		expect.Equal(m.t, "the file of "+p.name, files["page/"+p.name+".gmi"], p.text())
		if p.exists {
			names = append(names, p.name+"\n")
		}
	}

	slices.Sort(names)
	expect.Equal(m.t, "the number of pages", len(m.s.Pages()), len(names))
	expect.Equal(m.t, "Phoebe's index", files["index"], strings.Join(names, ""))

	expect.Equal(m.t, "the upload", m.s.upload("f"), m.upload.current)
	disk := fmt.Sprint(files)
	for _, version := range m.upload.versions {
		expect.Text(m.t, disk, ":"+version)
	}
	expect.NoText(m.t, disk, "twin-")
	expect.NoText(m.t, m.s.log.String(), "WARN", "ERROR")
}
