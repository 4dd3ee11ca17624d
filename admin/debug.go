package admin

import (
	"encoding/json"
	"net/netip"
	"runtime"
	"time"

	"daphnis/bump"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

const (
	debugVersion = 1
	debugRows    = 10_000 // visitors listed
)

// debugPage is the JSON of /do/speed-bump/debug.
type debugPage struct {
	Version     int    `json:"version"`
	Connections int    `json:"connections"`
	Goroutines  int    `json:"goroutines"`
	Memory      uint64 `json:"memory"` // bytes of live heap and stacks
	bump.Report
}

func (p *Pages) debug(now time.Time) (visit.Reply, error) {
	var memory runtime.MemStats
	runtime.GC() // or garbage would count
	runtime.ReadMemStats(&memory)

	page := debugPage{
		Version:     debugVersion,
		Connections: p.Daemon.Health().Connections,
		Goroutines:  runtime.NumGoroutine(),
		Memory:      memory.HeapAlloc + memory.StackInuse,
		Report:      p.Engine.Report(now, debugRows, netip.Prefix{}),
	}
	body, err := json.MarshalIndent(page, "", " ")
	return visit.Reply{Status: gemini.StatusSuccess, Meta: "application/json", Body: append(body, '\n')}, err
}
