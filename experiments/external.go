package experiments

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"reflect"
	"time"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/decision"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/protocol"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/internal/shell"
	"github.com/plansim/plansim/internal/wording"
	"github.com/plansim/plansim/processes/input"
)

// External says whether the programs that an experiment file names may be started. By default none is.
type External struct {
	Allow bool
	// Stderr gets their standard error. By default that is this process's own.
	Stderr io.Writer
}

func (e External) launcher() *protocol.Launcher {
	if !e.Allow {
		return nil
	}
	return &protocol.Launcher{Stderr: cmp.Or[io.Writer](e.Stderr, os.Stderr)}
}

// refuse returns an [*InputError] if a policy, or any if that is nil, needs a program that is not allowed.
func (e External) refuse(s *spec.Spec, policy *spec.Policy) error {
	if e.Allow {
		return nil
	}
	return s.RefusePrograms(policy)
}

type programKeys struct {
	Command   bind.Command       `key:"command" doc:"the program and its arguments; it runs in this file's folder, and only with --allow-external"`
	Files     bind.Scripts       `key:"files,optional" doc:"those that it reads and command does not name; a change in one makes another experiment"`
	Constants map[string]float64 `key:"constants,optional" doc:"sent at each start; a sweep or a search can vary them"`
	Timeout   float64            `key:"timeout" above:"0" max:"1e6" default:"20" unit:"seconds" doc:"the longest wait for one answer"`
}

// A programPolicy is the policy "external" with its keys.
type programPolicy[P, D, S, O any] struct {
	solvedAgain[P, D]
	*described[P, D, S, O]
	keys    programKeys
	options *O
}

func (d *described[P, D, S, O]) newProgram(keys any, options *O) boundPolicy[P, D] {
	return &programPolicy[P, D, S, O]{described: d, keys: keys.(programKeys), options: options}
}

func (*programPolicy[P, D, S, O]) check(*P, *input.Report) {}

// A programPlan is the Plan of a program. It also carries the way to ask the program, to [Model.finish].
type programPlan[P, D any] struct {
	Command   []string           `json:"command"`
	Constants map[string]float64 `json:"constants,omitempty"`

	during func(run *Replication, truth *P) D
}

// solve starts nothing. The solution's own rule has the stand-in.
func (p *programPolicy[P, D, S, O]) solve(_ context.Context, problem Problem[P, struct{}]) (Solution[D], error) {
	parameters, err := json.Marshal(bind.Values(problem.Params))
	if err != nil {
		return Solution[D]{}, err
	}
	during := func(run *Replication, truth *P) D {
		asker, err := p.begin(run, parameters, truth)
		if err != nil {
			fault.Abort(err)
		}
		return p.Rule(problem.Params, p.options, Decider[S]{answerer: asker})
	}
	decider := Decider[S]{
		answerer: standIn[S]{p.shape, p.StandIn},
		during:   func(run *Replication) any { return during(run, nil) },
	}
	words, constants := p.keys.Command.Words, p.keys.Constants
	return Solution[D]{
		Rule:   p.Rule(problem.Params, p.options, decider),
		Plan:   programPlan[P, D]{Command: words, Constants: constants, during: during},
		Advice: wording.Printable("ask " + shell.Join(words...) + withConstants(constants)),
	}, nil
}

// begin tells the worker's program of a replication, unless it knows. The truth is nil for a part of a
// policy of another model, which then gets its reward at the end.
func (p *programPolicy[P, D, S, O]) begin(run *Replication, parameters json.RawMessage, truth *P) (*asker[S], error) {
	setting := runner.SettingOf(run)
	peer, err := p.peer(run, setting.Launcher)
	if err != nil {
		return nil, err
	}
	a := &asker[S]{peer: peer, shape: p.shape, answer: p.Answer}
	if p.Growth != nil && truth != nil {
		a.reward = func(before *S, answers []float64, after *S) float64 {
			return setting.Sign * p.Growth(truth, setting.Goal, before, answers, after)
		}
	}
	if peer.Begun() {
		return a, nil
	}
	runner.AtEnd(run, func(metrics map[string]float64) error {
		if total, ok := metrics[setting.Goal]; ok {
			return peer.End(setting.Sign*total, metrics)
		}
		return peer.End(math.NaN(), metrics)
	})
	start := protocol.Start{
		Model: p.model, Parameters: parameters, Replication: setting.Number,
		Seed:      uint32(run.Source.Stream("external "+p.model).Uint64() >> 33), // R takes no more than 31 bits
		Constants: p.keys.Constants, Objective: setting.Goal, Answer: p.Answer, Each: p.shape.ListKey(),
	}
	if start.Constants == nil {
		start.Constants = map[string]float64{}
	}
	return a, peer.Begin(setting.Context, start)
}

func (p *programPolicy[P, D, S, O]) peer(run *Replication, launcher *protocol.Launcher) (*protocol.Peer, error) {
	if launcher == nil {
		return nil, fault.BadInput("", "%s", spec.NotAllowed)
	} else if launcher.Learner != nil {
		return launcher.Learner, nil
	}
	command := p.keys.Command
	program := protocol.Program{
		Words: command.Words, Dir: command.Dir, Timeout: time.Duration(p.keys.Timeout * float64(time.Second)),
	}
	return runner.PerWorker(run, fmt.Sprintf("%s %q", p.model, program), func() (*protocol.Peer, error) {
		if err := command.CheckUnchanged(p.keys.Files); err != nil {
			return nil, err
		}
		return launcher.Launch(program)
	})
}

// An asker answers by a program, in one replication.
type asker[S any] struct {
	peer   *protocol.Peer
	shape  *decision.Shape
	answer Answer
	reward func(before *S, answers []float64, after *S) float64 // may be nil

	text    []byte
	before  *S
	answers []float64 // to before
}

func (a *asker[S]) one(status S) float64 { return a.each(status)[0] }

func (a *asker[S]) each(status S) []float64 {
	reward, value := 0.0, reflect.ValueOf(&status).Elem()
	if a.reward != nil && a.before != nil {
		reward = a.reward(a.before, a.answers, &status)
	}
	a.text = a.shape.AppendJSON(a.text[:0], value)
	reply, err := a.peer.Ask(a.text, reward)
	if err != nil {
		fault.Abort(err)
	}
	a.before = &status
	a.answers, err = a.answer.Read(reply, a.shape, value)
	if err != nil {
		fault.Abort(a.blame(err.Error()))
	}
	return a.answers
}

func (a *asker[S]) blame(reason string) error {
	return a.peer.Blame("made a decision that is not allowed: %s", reason)
}

// A standIn answers for a program outside the replications.
type standIn[S any] struct {
	shape  *decision.Shape
	advise Advisor[S] // may be nil
}

func (s standIn[S]) one(status S) float64 { return s.each(status)[0] }

func (s standIn[S]) each(status S) []float64 {
	value := reflect.ValueOf(&status).Elem()
	answers := make([]float64, s.shape.Count(value))
	if s.advise != nil {
		s.advise(&status, answers)
	}
	for i := range answers {
		if _, asked := s.shape.Item(value, i); !asked {
			answers[i] = math.Inf(-1)
		}
	}
	return answers
}

func (standIn[S]) blame(reason string) error { return errors.New(reason) }
