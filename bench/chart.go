package main

import (
	"image/color"
	"math"
	"path/filepath"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	colours = []color.Color{color.RGBA{0x00, 0x72, 0xB2, 0xFF}, color.RGBA{0xE6, 0x9F, 0x00, 0xFF}, color.RGBA{0x66, 0x66, 0x66, 0xFF}, color.RGBA{0x00, 0x9E, 0x73, 0xFF}}
	shapes  = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}}
)

// chart is a drawing of some tasks' times, on a logarithmic scale.
type chart struct {
	name, title string
	tasks       []*task
	columns     []string
	// xs, if set, places the tasks, and lines join them. Otherwise they stand side by side.
	xs     []float64
	xLabel string
}

// draw writes a chart as SVG, if the run has a directory for charts and timed every column.
func (b *bench) draw(c chart) error {
	if b.charts == "" || slices.ContainsFunc(c.columns, func(column string) bool { return c.tasks[0].ms(column) == 0 }) {
		return nil
	}
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = c.title, c.xLabel, "Milliseconds (logarithmic)"
	p.Y.Scale, p.Y.Tick.Marker, p.Legend.Top, p.Legend.Left = plot.LogScale{}, plot.LogTicks{Prec: -1}, true, true
	p.Add(plotter.NewGrid())
	for i, column := range c.columns {
		line, points, err := plotter.NewLinePoints(c.points(column))
		if err != nil {
			return err
		}
		line.Color, points.Color, points.Shape, points.Radius = colours[i], colours[i], shapes[i], 4
		if p.Add(points); c.xs != nil {
			p.Add(line)
		}
		p.Legend.Add(column, points)
	}
	var ticks plot.ConstantTicks
	for i, t := range c.tasks {
		if c.xs == nil {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: t.name})
		} else {
			ticks = append(ticks, plot.Tick{Value: c.xs[i], Label: figure(c.xs[i])})
		}
	}
	if p.X.Tick.Marker = ticks; c.xs != nil {
		p.X.Scale = plot.LogScale{}
	}
	// The top is left free for the legend.
	p.Y.Min, p.Y.Max = math.Pow(10, math.Floor(math.Log10(p.Y.Min))), 10*p.Y.Max
	return p.Save(20*vg.Centimeter, 9*vg.Centimeter, filepath.Join(b.charts, c.name+".svg"))
}

// points leaves out the tasks that had no answer.
func (c chart) points(column string) (points plotter.XYs) {
	for i, t := range c.tasks {
		point := plotter.XY{X: float64(i), Y: t.ms(column)}
		if c.xs != nil {
			point.X = c.xs[i]
		}
		if t.times[column].answered() {
			points = append(points, point)
		}
	}
	return points
}
