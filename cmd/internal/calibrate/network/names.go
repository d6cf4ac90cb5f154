package network

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// chooseNames gives the stages, pools and classes names that differ, and that a path can reach.
func (n *Network) chooseNames() {
	taken := map[string]bool{}
	claim := func(logged, kind string) string {
		base := tidy(logged)
		if strings.Trim(base, "0123456789") == "" { // A number in a path is a position.
			base = strings.TrimSpace(kind + " " + base)
		}
		name := base
		for number := 2; taken[name]; number++ {
			name = fmt.Sprintf("%s %d", base, number)
		}
		taken[name] = true
		return name
	}
	for _, s := range n.stages {
		s.name = claim(s.logged, "stage")
	}
	for _, s := range n.stages {
		if s.before.Mean > 0 {
			s.beforeName = claim("before "+s.name, "")
		}
	}
	for _, c := range n.classes {
		c.name = claim(c.logged, "class")
	}
	for _, p := range n.pools {
		p.name = p.stages[0].name
		if len(p.stages) > 1 {
			p.name = claim(cmp.Or(n.groupOf(p), "team"), "pool")
		}
	}
}

// groupOf returns the group that does most of a pool's first stage, if the log names groups.
func (n *Network) groupOf(p *pool) string {
	shares := p.stages[0].resourceShares()
	for index, name := range n.log.Resources {
		if n.log.AreGroups && n.options.People == 0 && shares[int32(index)] > 0.5 {
			return name
		}
	}
	return ""
}

// tidy drops the points, which would split a path, and whatever could steer a terminal.
func tidy(name string) string {
	const longest = 60
	words := strings.FieldsFunc(strings.ToValidUTF8(name, "?"), func(r rune) bool {
		return r == ' ' || r == '.' || !unicode.IsPrint(r)
	})
	letters := []rune(strings.Join(words, " "))
	return strings.TrimSpace(string(letters[:min(len(letters), longest)]))
}

var (
	bareKey = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)
	escapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)
)

// quoted writes a tidy name as a string of TOML.
func quoted(name string) string { return `"` + escapes.Replace(name) + `"` }

func key(name string) string {
	if bareKey.MatchString(name) {
		return name
	}
	return quoted(name)
}

// entrance is the name of the stage that a case is sent to, on its way to this one.
func (s *stage) entrance() string { return cmp.Or(s.beforeName, s.name) }
