package lifecycle

import (
	"math"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/releases"
)

// A backlog turns building into finished features.
type backlog interface {
	begin(release *releases.Release, moduleSize float64)
	// takeUp finds something to work on, unless something is in hand, and reports whether anything is.
	takeUp() (bool, error)
	// left is the modules or the effort after which the work in hand changes. The other is infinite.
	left() (modules, effort float64)
	// advance enters some building, and reports whether that has finished the release's scope.
	advance(modules, effort float64) bool
	// end is called on the release's date.
	end()
}

func newBacklog(life *Run, source random.Source) backlog {
	if life.params.Teams == nil {
		return &featureBacklog{}
	}
	return newComponentBacklog(life, source)
}

// A featureBacklog is worked through one feature at a time, each module adding its points.
type featureBacklog struct {
	release    *releases.Release
	moduleSize float64
	inHand     int // or -1
	isAhead    bool
}

func (b *featureBacklog) begin(release *releases.Release, moduleSize float64) {
	*b = featureBacklog{release: release, moduleSize: moduleSize, inHand: -1}
}

func (b *featureBacklog) takeUp() (bool, error) {
	for b.inHand < 0 {
		feature, found := b.release.Next()
		switch {
		case !found:
			return false, nil
		case b.release.Left(feature) > 0:
			b.inHand, b.isAhead = feature, b.release.IsScopeFinished()
		default:
			b.release.Finish(feature)
		}
	}
	return true, nil
}

func (b *featureBacklog) left() (modules, effort float64) {
	return b.release.Left(b.inHand) / b.moduleSize, math.Inf(1)
}

func (b *featureBacklog) advance(modules, _ float64) bool {
	left, _ := b.left()
	if modules < left-sliver {
		b.release.Spend(b.inHand, modules*b.moduleSize)
		return false
	}
	b.release.Finish(b.inHand)
	b.inHand = -1
	return !b.isAhead && b.release.IsScopeFinished()
}

func (b *featureBacklog) end() {}
