// Package chart describes pictures as data, so that a model needs no drawing code and a
// report can be drawn again from stored results.
//
// Charts are stored as JSON, so every number must be finite. [Points] sees to that for a
// series, and thins a long one.
//
// A report overlays the charts that several policies have under one title and with the same axes, if each
// panel has one or two series and nothing else. The first series is taken for the policy's own course.
// Name a series "assumed" if it only shows what the policy believes. If the first is named "simulated",
// any other second is left out of the overlay.
package chart

// A Chart is one picture: a panel, or several above each other that share the horizontal axis.
type Chart struct {
	Title string `json:"title"`
	// Caption says in a sentence or two how to read it.
	Caption string  `json:"caption,omitempty"`
	X       Axis    `json:"x"`
	Panels  []Panel `json:"panels"`
	// Marks are vertical lines through all panels.
	Marks []Mark `json:"marks,omitempty"`
}

// An Axis covers whatever is drawn against it.
type Axis struct {
	Label string `json:"label,omitempty"`
	// Names, if set, stand for the values 0, 1, 2 and so on. On a vertical axis they run downwards.
	Names []string `json:"names,omitempty"`
	// Include lists values that it must cover even if nothing is drawn there, such as 0.
	Include []float64 `json:"include,omitempty"`
	Percent bool      `json:"percent,omitempty"` // 1 is shown as 100%
	Whole   bool      `json:"whole,omitempty"`   // only whole numbers are labelled
	Log     bool      `json:"log,omitempty"`     // ignored unless the values are above 0 and span a factor of 10
}

// A Panel is what is drawn against one vertical axis.
type Panel struct {
	Y      Axis     `json:"y"`
	Series []Series `json:"series,omitempty"`
	Bars   []Bar    `json:"bars,omitempty"`
	Heat   *Heat    `json:"heat,omitempty"`
	// Levels are horizontal lines.
	Levels []Mark `json:"levels,omitempty"`
}

// A Mark is a line across a picture, such as a deadline.
type Mark struct {
	At    float64 `json:"at"`
	Label string  `json:"label,omitempty"`
	// Shaded, if set, is the side on which the picture is shaded, as where a limit is broken.
	Shaded Side `json:"shaded,omitempty"`
}

// A Side of a [Mark] is the values below or above it.
type Side string

// The sides.
const (
	Below Side = "below"
	Above Side = "above"
)

// A Style says how a series is drawn.
type Style string

// The styles. The zero Style is Line.
const (
	Line Style = "line"
	// Steps hold each value until the next point.
	Steps Style = "steps"
	Dots  Style = "dots"
	// Joined is dots on a line.
	Joined Style = "joined"
	// Predicted is hollow marks, to go with a simulated series of the same name.
	Predicted Style = "predicted"
)

// A Series is points that belong together. Within a chart, those of one name look alike and
// share an entry in the legend.
type Series struct {
	Name   string  `json:"name,omitempty"`
	Style  Style   `json:"style,omitempty"`
	Points []Point `json:"points"`
	// Variant, if set, draws it as a thin line in its name's look, and follows the name in the legend.
	Variant string `json:"variant,omitempty"`
}

// A Point may have an interval either way. Along a Line, those of Y are drawn as a band.
type Point struct {
	X         float64     `json:"x"`
	Y         float64     `json:"y"`
	XInterval *[2]float64 `json:"x_interval,omitempty"`
	YInterval *[2]float64 `json:"y_interval,omitempty"`
	// AfterGap keeps a line from joining it to the point before.
	AfterGap bool `json:"after_gap,omitempty"`
}

// A Bar lies in one row of a panel whose vertical axis has Names, as in a Gantt chart.
type Bar struct {
	Row  int     `json:"row"`
	From float64 `json:"from"`
	To   float64 `json:"to"`
	// Group decides its shade, and is named in the legend.
	Group string `json:"group,omitempty"`
	// Hatch, if set, hatches it, and says in the legend what that means.
	Hatch string `json:"hatch,omitempty"`
	// Label is written on it, if there is room.
	Label string `json:"label,omitempty"`
	// Slim halves its height, so that it can lie over another.
	Slim bool `json:"slim,omitempty"`
}

// Heat shades the cells of a panel whose axes both have Names.
type Heat struct {
	Label string `json:"label"` // of the scale
	Cells []Cell `json:"cells"`
}

// A Cell is one value of a [Heat].
type Cell struct {
	Column int     `json:"column"`
	Row    int     `json:"row"`
	Value  float64 `json:"value"`
}
