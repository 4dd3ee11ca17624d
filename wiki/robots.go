package wiki

import (
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/internal/robots"
)

const robotsKeepOut = "User-agent: *\nDisallow: /\n"

const robotsPage = "robots"

// mergedRobots joins the speed bump's rules, the page "robots" and a mounted robots.txt.
func (h *host) mergedRobots() (text []byte, overruled []string) {
	if h.spaces[0].private {
		return []byte(robotsKeepOut), nil
	}
	return robots.Merge(h.robots, h.operatorsRobots()...)
}

func (h *host) operatorsRobots() [][]byte {
	return append(h.static.Robots(), h.spaces[0].reader()(robotsPage))
}

func (c *call) robots() (visit.Reply, error) {
	text, _ := c.host.mergedRobots()
	return visit.Reply{Status: gemini.StatusSuccess, Meta: plainText, Body: text, Modified: c.r.Time}, nil
}
