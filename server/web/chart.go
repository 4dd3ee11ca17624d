package web

import (
	"fmt"
	"strconv"

	"daphnis/internal/visit"
)

// The chart's measures, in its own units. It uses attributes alone: the policy
// allows no inline style, and an operator's stylesheet knows nothing of it.
const (
	chartWidth  = 480
	chartHeight = 200
	plotLeft    = 48
	plotTop     = 32
	plotBottom  = 176
	barGap      = 3
)

// series is one part of each bar. Its colour has a contrast of 3:1 on both the light and the dark page.
type series struct {
	name, colour string
	count        func(visit.Hour) uint64
}

func chartSeries() []series {
	return []series{
		{"Served", "#3f86cf", func(h visit.Hour) uint64 { return h.Served }},
		{"Asked", "#b98a00", func(h visit.Hour) uint64 { return h.Asked }},
		{"Refused", "#d23f57", func(h visit.Hour) uint64 { return h.Refused }},
	}
}

func totalOf(h visit.Hour) uint64 { return h.Served + h.Asked + h.Refused }

func countsOf(h visit.Hour) string {
	return fmt.Sprintf("%d served, %d asked, %d refused", h.Served, h.Asked, h.Refused)
}

// chart draws stacked bars. The status page has the same numbers as text.
func (m *markup) chart(hours []visit.Hour) {
	var sum, busiest visit.Hour
	for _, h := range hours {
		sum.Served += h.Served
		sum.Asked += h.Asked
		sum.Refused += h.Refused
		if totalOf(h) >= totalOf(busiest) {
			busiest = h
		}
	}
	summary := fmt.Sprintf("Requests by hour: %s. The busiest hour began at %s UTC, with %d.",
		countsOf(sum), busiest.Start.Format("15:04"), totalOf(busiest))
	m.put(`<svg class="chart" role="img" aria-label="%s" viewBox="0 0 %s %s" font-size="12" fill="currentColor">`+"\n",
		summary, strconv.Itoa(chartWidth), strconv.Itoa(chartHeight))

	top := roundUp(totalOf(busiest))
	m.legend()
	m.scale(top)
	step := float64(chartWidth-plotLeft) / float64(len(hours))
	for i, h := range hours {
		m.bar(h, plotLeft+float64(i)*step, step-barGap, top)
	}
	m.put("</svg>\n")
}

// roundUp returns the top of the scale: 2, 4, 6, 8 or 10 times a power of ten.
func roundUp(n uint64) uint64 {
	step := uint64(2)
	for 5*step < n {
		step *= 10
	}
	return max(1, (n+step-1)/step) * step
}

func coordinate(f float64) string { return strconv.FormatFloat(f, 'f', 1, 64) }

func (m *markup) legend() {
	for i, s := range chartSeries() {
		x := float64(plotLeft + 90*i)
		m.put(`<rect x="%s" y="6" width="11" height="11" fill="%s"/><text x="%s" y="16">%s</text>`+"\n",
			coordinate(x), s.colour, coordinate(x+16), s.name)
	}
	m.put(`<text x="%s" y="16" text-anchor="end">Hours in UTC</text>`+"\n", coordinate(chartWidth-barGap))
}

func (m *markup) scale(top uint64) {
	for _, n := range []uint64{0, top / 2, top} {
		y := plotBottom - (plotBottom-plotTop)*float64(n)/float64(top)
		label := strconv.FormatUint(n, 10)
		switch {
		case n >= 1_000_000:
			label = strconv.FormatUint(n/1_000_000, 10) + "M"
		case n >= 10_000:
			label = strconv.FormatUint(n/1000, 10) + "k"
		}
		m.put(`<path d="M%s %sH%s" stroke="currentColor" opacity=".25"/>`,
			coordinate(plotLeft), coordinate(y), coordinate(chartWidth))
		m.put(`<text x="%s" y="%s" text-anchor="end">%s</text>`+"\n", coordinate(plotLeft-6), coordinate(y+4), label)
	}
}

func (m *markup) bar(h visit.Hour, x, width float64, top uint64) {
	m.put("<g><title>%s: %s</title>", h.Start.Format("15:04"), countsOf(h))
	y := float64(plotBottom)
	for _, s := range chartSeries() {
		if s.count(h) == 0 {
			continue
		}
		height := max(1, (plotBottom-plotTop)*float64(s.count(h))/float64(top)) // a few among many still show
		y -= height
		m.put(`<rect x="%s" y="%s" width="%s" height="%s" fill="%s"/>`,
			coordinate(x), coordinate(y), coordinate(width), coordinate(height), s.colour)
	}
	m.put("</g>\n")
	m.putIf(h.Start.Hour()%3 == 0, `<text x="%s" y="%s" text-anchor="middle">%s</text>`+"\n",
		coordinate(x+width/2), coordinate(plotBottom+17), h.Start.Format("15"))
}
