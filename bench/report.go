package main

import (
	"cmp"
	"fmt"
	"math"
	"strings"
)

func heading(title string, columns ...string) {
	fmt.Printf("\n### %s\n\n", title)
	line(columns...)
	fmt.Println("|---" + strings.Repeat("|--:", len(columns)-1) + "|")
}

func line(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// figure rounds to about three digits. A dash is no answer, and a blank not run.
func figure(x float64) string {
	switch {
	case x == 0 || math.IsNaN(x):
		return ""
	case math.IsInf(x, 0):
		return "-"
	case x < 1:
		return fmt.Sprintf("%.2f", x)
	case x < 100:
		return fmt.Sprintf("%.1f", x)
	default:
		return fmt.Sprintf("%.0f", x)
	}
}

func geometricMean(ratios []float64) float64 {
	sum := 0.0
	for _, ratio := range ratios {
		sum += math.Log(ratio)
	}
	return math.Exp(sum / float64(len(ratios)))
}

func targets(title string) { heading(title, "Measure", "Measured", "Target", "Met") }

func (b *bench) atLeast(measure string, got, least float64) {
	b.target(measure, got, fmt.Sprintf("at least %g", least), got >= least)
}

func (b *bench) atMost(measure string, got, most float64) {
	b.target(measure, got, fmt.Sprintf("at most %g", most), got <= most)
}

func (b *bench) target(measure string, got float64, want string, met bool) {
	measured, verdict := cmp.Or(figure(got), "0"), "yes"
	switch {
	case math.IsNaN(got):
		measured, verdict = "", "not run"
	case !met:
		verdict = "no"
		b.missed++
	}
	line(measure, measured, want, verdict)
}
