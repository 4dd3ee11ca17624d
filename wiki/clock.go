package wiki

import (
	"strings"
	"time"
	_ "time/tzdata" // for machines and containers that have no table of zones

	"daphnis/wiki/store"
)

// timeOf returns when a change was made, in the wiki's time zone.
func (s *Site) timeOf(c store.Change) time.Time { return c.Time().In(s.zone) }

func (s *Site) dateOf(c store.Change) string {
	t := s.timeOf(c)
	return t.Format(time.DateOnly) + " " + clockOf(t)
}

// clockOf returns "14:05 CET". Zones without an abbreviation have a bare offset, which becomes "UTC+04".
func clockOf(t time.Time) string {
	zone, _ := t.Zone()
	if strings.HasPrefix(zone, "+") || strings.HasPrefix(zone, "-") {
		zone = "UTC" + zone
	}
	return t.Format("15:04 ") + zone
}
