//go:build linux

package main

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
)

// mean is used, not the median, which would miss collections that are rarer than rounds.
func (w *work) mean() (mean float64) {
	for _, cost := range w.costs {
		mean += cost / float64(len(w.costs))
	}
	return mean
}

// ratio returns w's cost over another's, and the quartiles of that ratio in single rounds.
func (w *work) ratio(other *work) string {
	var ratios []float64
	for i, cost := range w.costs {
		ratios = append(ratios, cost/other.costs[i])
	}
	slices.Sort(ratios)
	return fmt.Sprintf("%.2f (%.2f–%.2f) × %s", w.mean()/other.mean(), ratios[len(ratios)/4], ratios[len(ratios)*3/4], other.name)
}

func report(o options, works []*work) {
	info, _ := os.ReadFile("/proc/cpuinfo")
	_, model, _ := strings.Cut(string(info), "model name\t: ")
	model, _, _ = strings.Cut(model, "\n")
	fmt.Printf("%d pages, %d changes; %d rounds of %d requests; %s, %d cores, %s\n\n",
		o.pages, revisions*o.pages, o.rounds, o.requests, model, runtime.NumCPU(), runtime.Version())
	fmt.Println("| Work | CPU a request | Ratio (quartiles) |\n|---|---|---|")
	for _, w := range works {
		var ratios []string
		for _, other := range w.against {
			if other.costs != nil {
				ratios = append(ratios, w.ratio(other))
			}
		}
		fmt.Printf("| %s | %.0f µs | %s |\n", w.name, w.mean(), strings.Join(ratios, "; "))
	}
}
