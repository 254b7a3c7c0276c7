package report

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// columns draws a series that is not empty on a logarithmic scale. gonum's own bars cannot, since they rise from zero.
type columns struct {
	*Series
	colour color.Color
}

// DataRange starts the scale under the lowest column, but at most four powers of ten under the highest.
func (c columns) DataRange() (xMin, xMax, yMin, yMax float64) {
	yMax = slices.Max(c.Y)
	yMin = max(slices.Min(c.Y)/3, yMax/1e4)
	return slices.Min(c.X) - c.Width/2, slices.Max(c.X) + c.Width/2, yMin, yMax
}

// Plot draws the columns. One that is too low for the scale is a sliver.
func (c columns) Plot(canvas draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&canvas)
	for i, middle := range c.X {
		left, right, foot := x(middle-c.Width/2)+0.5, x(middle+c.Width/2)-0.5, y(p.Y.Min)
		top := max(y(max(c.Y[i], p.Y.Min)), foot+1)
		canvas.FillPolygon(c.colour, []vg.Point{{X: left, Y: foot}, {X: right, Y: foot}, {X: right, Y: top}, {X: left, Y: top}})
	}
}
