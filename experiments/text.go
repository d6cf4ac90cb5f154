package experiments

import "github.com/plansim/plansim/experiments/internal/tree"

// LoadText is [Load] for an experiment that is in no file, such as an embedded one. The name
// stands for the file in messages, and paths to data files are relative to it.
func LoadText(name, text string, overrides ...Override) (*Experiment, error) {
	l := newLoader(name)
	root, syntaxError := tree.Parse(text)
	if syntaxError != nil {
		l.refuse(tree.Origin{Line: syntaxError.Line}, "", "%v", syntaxError)
		return nil, l.failure()
	}
	for _, override := range overrides {
		root = l.override(root, override)
	}
	return l.load(root)
}
