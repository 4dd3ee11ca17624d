package bump_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/testkit/expect"
)

// version1 is a file as 0.1.0 writes it. Every later one must read it.
const version1 = `{"version":1,` +
	`"visitors":[{"visitor":"192.0.2.1/32","start":"2026-03-01T12:00:00.123Z","seconds":60,"rule":"honeypot"}],` +
	`"networks":[{"network":"2001:db8::/32","until":"2026-03-01T13:00:00.123Z","manual":true}]}`

func TestOnlyBlocksAreSaved(t *testing.T) {
	s := newStory(t)
	s.from("192.0.2.1").getBlocked()
	s.from("192.0.2.2").sees("/", "serve")
	expect.NoError(t, s.BlockByAdmin(s.now, netip.MustParsePrefix("2001:db8::/32"), time.Hour))
	saved, err := json.Marshal(s.Snapshot(s.now))
	expect.NoError(t, err)
	expect.Equal(t, "the file", string(saved), version1)
	expect.Equal(t, "visitors after probation", len(s.Snapshot(s.now.Add(2*time.Minute)).Visitors), 0)
}

func TestRestoreVersion1(t *testing.T) {
	state, err := bump.ParseState([]byte(version1))
	expect.NoError(t, err)
	for pause, want := range map[time.Duration]string{
		30 * time.Second: "block 120 knock",
		90 * time.Second: "block 120 honeypot",
		2 * time.Minute:  "block 60 honeypot",
	} {
		s := newStory(t)
		s.wait(pause)
		s.Restore(s.now, state)
		s.from("192.0.2.1").sees(bump.HoneypotPath, want)
		expect.Equal(t, "the network", s.from("2001:db8:1::1").get("/").Wait, time.Hour-pause)
	}
}

func TestBadStates(t *testing.T) {
	for _, text := range []string{
		"",
		"{}",
		"null",
		version1[:80],
		`{"version":1,"visitors":[{"seconds":60}]}`,
		`{"version":1,"networks":[{}]}`,
	} {
		if _, err := bump.ParseState([]byte(text)); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
	if _, err := bump.ParseState([]byte(`{"version":2,"visitors":"other"}`)); !errors.Is(err, bump.ErrNewerState) {
		t.Errorf("a newer file gave %v", err)
	}
}

func TestPhoebesFile(t *testing.T) {
	s := newStory(t)
	now := s.now.Unix()
	longest := fmt.Sprintf(`{"seconds":2419200,"until":%d,"probation":%d,"cidr":"10.1.0.0/16"}`, now+5000, now+2424200)
	text := fmt.Sprintf(`{
		"192.0.2.1": {"seconds":"3600","until":"%d"},
		"192.0.2.2": {"visits":[1],"warnings":[0]},
		"192.0.2.3": {"seconds":60,"until":%d},
		"nonsense": {},
		"192.0.2.4": 7,
		"10.1.1.1": %s,
		"10.1.2.1": %[3]s,
		"10.1.3.1": %[3]s
	}`, now+1000, now-600, longest)
	state, skipped, err := bump.ParsePhoebe([]byte(text), s.now, s.Settings())
	expect.NoError(t, err)
	visitors, networks := s.Restore(s.now, state)
	expect.Equal(t, "skipped, visitors, networks", [3]int{skipped, visitors, networks}, [3]int{2, 4, 1})
	s.from("192.0.2.1").sees("/", "block 1000 imported")
	s.from("192.0.2.3").sees("/", "serve")
	s.from("10.1.9.9").sees("/", "block 5000 network")
}
