package workdir

import (
	"runtime/debug"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/experiments/internal/result"
	_ "github.com/plansim/plansim/internal/seeded"
)

func TestSharesAreAsIfDealtOneByOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		count := rapid.IntRange(1, 20).Draw(t, "shards")
		point := rapid.IntRange(0, 50).Draw(t, "point")
		replications := rapid.IntRange(1, 50).Draw(t, "replications")
		hands := map[int][]int{}
		for i := range replications {
			hands[(point+i)%count+1] = append(hands[(point+i)%count+1], i+1)
		}
		for i := range count {
			s, hand := (Shard{i + 1, count}), hands[i+1]
			if s.share(point, replications) != len(hand) || (hand != nil && s.first(point) != hand[0]) {
				t.Fatalf("shard %v has %d from %d, not %v", s, s.share(point, replications), s.first(point), hand)
			}
		}
	})
}

func TestOnlyAReleaseIsKnownByItsSources(t *testing.T) {
	for _, c := range []struct {
		main     string
		plansim  debug.Module
		released bool
	}{
		{"v1.2.3", debug.Module{Version: "v0.1.0"}, true},
		{"(devel)", debug.Module{Version: "v0.1.0"}, false},
		{"v1.2.3+dirty", debug.Module{Version: "v0.1.0"}, false},
		{"v0.0.0-20260101000000-0123456789ab", debug.Module{Version: "v0.1.0"}, false},
		{"v1.2.3", debug.Module{Version: "(devel)"}, false},
		{"v1.2.3", debug.Module{Version: "v0.1.0", Replace: &debug.Module{Path: "../plansim"}}, false},
	} {
		_, released := releasedSources(&debug.BuildInfo{
			Main: debug.Module{Version: c.main}, Deps: []*debug.Module{&c.plansim},
		})
		if released != c.released {
			t.Errorf("%+v: released is %t", c, released)
		}
	}
}

func TestOnlyAnotherKindOfCPUMayRoundAPlanOtherwise(t *testing.T) {
	const stored = `{"at":[0.3,0],"do":"build"}`
	storeOn := func(cpu string) *store { return &store{headers: []header{{writer: writer{CPU: cpu}}}} }
	here, elsewhere := storeOn(result.CPUKind()), storeOn("abacus")
	for again, same := range map[string]bool{
		`{"at":[0.30000000000000004,1e-16],"do":"build"}`: true,
		`{"at":[0.3001,0],"do":"build"}`:                  false,
		`{"at":[0.3,null],"do":"build"}`:                  false,
		`{"at":[0.3,0,0],"do":"build"}`:                   false,
		`{"at":[0.3,0],"do":"debug"}`:                     false,
		`{"at":[0.3,0]}`:                                  false,
	} {
		if here.samePlan([]byte(stored), []byte(again)) || elsewhere.samePlan([]byte(stored), []byte(again)) != same {
			t.Errorf("%s was misjudged", again)
		}
	}
}
