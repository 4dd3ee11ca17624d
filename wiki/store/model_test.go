package store_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
	"daphnis/wiki/internal/comments"
	"daphnis/wiki/internal/undo"
	"daphnis/wiki/store"
)

// TestAgainstAModel makes random changes, by ada, by eve who has a leaked token,
// and on disk. After each, the store must agree with a model, and so:
//
//  1. Every text that was acknowledged can be read again, until it is erased.
//  2. A rollback leaves nothing of eve, or says what it left.
//  3. It brings back what the others had written.
func TestAgainstAModel(t *testing.T) {
	t.Parallel()
	runs := suite.Sample(12, 60)
	if n, err := strconv.Atoi(os.Getenv("DAPHNIS_MODEL_RUNS")); err == nil {
		runs = n
	}
	for seed := range runs {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			m := &model{t: t, s: open(t, nil), rand: rand.New(rand.NewPCG(uint64(seed), 16)), adopted: map[string]bool{}}
			for range 50 {
				m.step()
				m.compare()
				if t.Failed() {
					t.Fatalf("after:\n%s", strings.Join(m.story, "\n"))
				}
			}
		})
	}
}

type model struct {
	t     *testing.T
	s     opened
	rand  *rand.Rand
	story []string

	pages   []*modelPage
	upload  modelUpload
	day     int             // how often the log has been made older
	marks   int             // so far; each text has a mark of its own
	adopted map[string]bool // eve's marks that ada has brought back on purpose
}

type modelPage struct {
	name      string
	revisions []string
	exists    bool

	goodText string // as it was when somebody other than eve last changed it
	goodName string // likewise; "" if that is no longer known
}

type modelUpload struct {
	versions      []string
	current, good string
}

func (p *modelPage) text() string {
	if !p.exists {
		return ""
	}
	return p.revisions[len(p.revisions)-1]
}

func (m *model) page(name string) *modelPage {
	for _, p := range m.pages {
		if p.name == name {
			return p
		}
	}
	return nil
}

func pick[T any](m *model, from ...T) T { return from[m.rand.IntN(len(from))] }

func (m *model) mark(who string) string {
	m.marks++
	return fmt.Sprintf("%s-day%d-no%d.", who, m.day, m.marks)
}

func by(who string, note store.Note) store.Edit {
	note.By = who
	return store.Edit{Author: 1, Note: &note}
}

func (m *model) tell(what ...any) {
	m.story = append(m.story, strings.TrimSpace(fmt.Sprintln(what...)))
}

func (m *model) step() {
	who := pick(m, "ada", "eve", "eve")
	subject := pick(m, "A", "B", "C")
	name := pick(m, subject, subject, subject, subject, comments.On(subject), subject+" (former)")
	switch n := m.rand.IntN(100); {
	case n < 20:
		m.save(who, name, m.mark(who)+"\n", store.Note{})
	case n < 27:
		m.save(who, name, "", store.Note{})
	case n < 42:
		m.rename(who, subject, pick(m, "A", "B", "C", "D"))
	case n < 57:
		m.comment(who, comments.On(subject))
	case n < 62:
		m.revert(who, name)
	case n < 69:
		m.putFile(who, pick(m, m.mark(who), m.mark(who), ""))
	case n < 77:
		m.changeOnDisk(name, pick(m, m.mark("disk")+"\n", m.mark("disk")+"\n", ""))
	case n < 89:
		m.rollBackEve(pick(m, 0, m.day))
	case n < 91:
		m.tell("eve rolls back ada")
		m.s.RollBack(undo.Scope{Author: "ada"}, by("eve", store.Note{}))
		m.adoptRollback()
	case n < 93:
		m.erase(name)
	case n < 96:
		m.restart(func() {})
	default:
		m.restart(m.nextDay)
	}
}

func (m *model) wrote(who, name, text string) {
	p := m.page(name)
	if p == nil {
		p = &modelPage{name: name, goodName: name}
		m.pages = append(m.pages, p)
	}
	if who != "eve" && !p.exists && p.name != p.goodName { // it may be a new page, or the old one brought back
		p.goodName = ""
	}
	p.exists = text != ""
	if p.exists {
		p.revisions = append(p.revisions, text)
	}
	if who != "eve" {
		p.goodText = text
	}
}

func (m *model) textOf(name string) string {
	if p := m.page(name); p != nil {
		return p.text()
	}
	return ""
}

func (m *model) save(who, name, text string, note store.Note) {
	if text == m.textOf(name) {
		return
	}
	m.tell(who, "saves", name, strconv.Quote(text))
	expect.NoError(m.t, m.s.Save(name, by(who, note), func([]byte) ([]byte, error) { return []byte(text), nil }))
	m.wrote(who, name, text)
}

func (m *model) comment(who, name string) {
	line := comments.Mark + m.mark(who)
	m.save(who, name, m.textOf(name)+line+"\n", store.Note{Kind: store.Commented, Comment: store.Checksum([]byte(line))})
}

var eveMark = regexp.MustCompile(`eve-day(\d+)-no\d+\.`)

func (m *model) revert(who, name string) {
	p := m.page(name)
	if p == nil {
		return
	}
	text := pick(m, p.revisions...)
	for _, mark := range eveMark.FindAllString(text, -1) {
		// What eve brings back is judged by the third rule.
		m.adopted[mark] = true
	}
	m.save(who, name, text, store.Note{})
}

func (m *model) changeOnDisk(name, text string) {
	if text == m.textOf(name) {
		return
	}
	m.tell("on disk:", name, strconv.Quote(text))

	change := func() {
		if text == "" {
			expect.NoError(m.t, os.Remove(filepath.Join(m.s.dir, "page", name+".gmi")))
			return
		}
		fixture.Files{"incoming": text, "page/.keep": ""}.Write(m.t, m.s.dir)
		expect.NoError(m.t, os.Rename(filepath.Join(m.s.dir, "incoming"), filepath.Join(m.s.dir, "page", name+".gmi")))
	}
	// The clock may not have moved since the last save, and a start goes by time and size.
	changeLater := func() {
		change()
		later := time.Now().Add(time.Duration(m.marks) * time.Second)
		_ = os.Chtimes(filepath.Join(m.s.dir, "page", name+".gmi"), time.Time{}, later)
	}

	if m.page(name) != nil && m.rand.IntN(2) == 0 {
		m.restart(changeLater)
	} else {
		changeLater()
		m.s.Refresh()
	}
	m.wrote("disk", name, text)
}

func (m *model) rename(who, from, to string) {
	if from == to || m.textOf(from) == "" {
		return
	}
	m.tell(who, "renames", from, "to", to)
	theirs := store.Renaming{From: comments.On(from), To: comments.On(to)}
	err := m.s.Rename(store.Renaming{From: from, To: to}, by(who, store.Note{}), theirs)
	commentsClash := m.page(theirs.From) != nil && m.textOf(theirs.To) != "" && m.page(to) == nil
	if m.textOf(to) != "" || commentsClash {
		expect.Error(m.t, err, "is taken")
		return
	}
	expect.NoError(m.t, err)
	m.makeWay(who, to)
	if m.page(theirs.From) != nil {
		m.makeWay(who, theirs.To)
	}
	m.move(who, from, to)
}

func (m *model) makeWay(who, name string) {
	if m.page(name) == nil {
		return
	}
	aside := name + " (former)"
	for n := 2; m.page(aside) != nil || m.page(comments.On(aside)) != nil; n++ {
		aside = fmt.Sprintf("%s (former %d)", name, n)
	}
	m.move(who, name, aside)
}

func (m *model) move(who, from, to string) {
	p := m.page(from)
	p.name = to
	if p.exists {
		p.revisions = append(p.revisions, p.text())
	}
	if who != "eve" {
		p.goodName = to
	}
	if theirs := m.page(comments.On(from)); theirs != nil {
		theirs.name = comments.On(to)
	}
}

func (m *model) putFile(who, content string) {
	if content == m.upload.current {
		return
	}
	m.tell(who, "uploads", strconv.Quote(content))
	if content == "" {
		expect.NoError(m.t, m.s.RemoveFile("f", by(who, store.Note{})))
	} else {
		expect.NoError(m.t, m.s.PutFile("f", "a/b", strings.NewReader(content), by(who, store.Note{})))
		m.upload.versions = append(m.upload.versions, content)
	}
	m.upload.current = content
	if who != "eve" {
		m.upload.good = content
	}
}

func (m *model) restart(meanwhile func()) {
	m.tell("restart")
	m.s.stop()
	meanwhile()
	m.s = openDir(m.t, m.s.dir)
}

// nextDay makes all that has happened a day older.
func (m *model) nextDay() {
	m.tell("a day passes")
	m.day++
	fixture.Age(m.t, m.s.dir, 24*time.Hour)
}

func (m *model) erase(name string) {
	p := m.page(name)
	if p == nil {
		return
	}
	m.tell("erase", name)
	expect.NoError(m.t, eraseIn(m.t, m.s.dir, name))
	m.s.Refresh()
	if m.s.MovedTo(name) != "" { // another page had the name before
		expect.NoError(m.t, eraseIn(m.t, m.s.dir, name))
		m.s.Refresh()
	}
	m.pages = slices.DeleteFunc(m.pages, func(other *modelPage) bool { return other == p })
	for _, other := range m.pages {
		other.goodName = "" // it may have had this name on the way
	}
	disk := fmt.Sprint(m.s.files())
	expect.NoText(m.t, disk, "\x1f"+name+"\x1f", `"`+name+`"`)
	expect.NoText(m.t, disk, p.revisions...)
}
