// Package protocol speaks JSON Lines with a program that decides: a child process, or whoever is
// at plansim's own standard streams. The messages are described in docs/external.md.
package protocol

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/plansim/plansim/experiments/internal/decision"
	"github.com/plansim/plansim/internal/wording"
)

// Version is the number of the protocol.
const Version = 1

const maxLineBytes = 16 << 20

// Start is the message that begins a replication.
type Start struct {
	Type        string             `json:"type"`
	Protocol    int                `json:"protocol"`
	Model       string             `json:"model"`
	Parameters  json.RawMessage    `json:"parameters"`
	Replication int                `json:"replication"`
	Seed        uint32             `json:"seed"`
	Constants   map[string]float64 `json:"constants"`
	Objective   string             `json:"objective"`
	Answer      decision.Answer    `json:"answer"`
	Each        string             `json:"each,omitempty"`
}

// An Error is a peer's fault.
type Error struct{ message string }

func (e *Error) Error() string { return e.message }

// ErrLeft says that the learner has closed its end.
var ErrLeft = errors.New("the learner has left")

// A ResetError is a learner's wish to drop the replication in hand.
type ResetError struct {
	// Seed, if set, begins again at replication 1 of that seed.
	Seed *int64
}

func (*ResetError) Error() string { return "the learner asked for another replication" }

// A Peer is the other end. It serves one replication at a time.
type Peer struct {
	in    *bufio.Reader
	out   io.Writer
	child *child // nil for a learner

	unsent   []byte
	question []byte // the latest
	said     []byte // likewise
	begun    bool
	paid     float64 // the rewards of this replication
}

// NewLearner returns the peer whose answers come from in, and whose messages go to out.
func NewLearner(in io.Reader, out io.Writer) *Peer { return &Peer{in: bufio.NewReader(in), out: out} }

// Begun reports whether a replication has begun and not ended.
func (p *Peer) Begun() bool { return p.begun }

// Begin starts a replication. A child is killed if the context ends before that does.
func (p *Peer) Begin(ctx context.Context, start Start) error {
	start.Type, start.Protocol = "start", Version
	line, err := json.Marshal(start)
	if err != nil {
		return err
	}
	p.unsent, p.question = append(append(p.unsent[:0], line...), '\n'), p.question[:0]
	p.begun, p.paid = true, 0
	if p.child != nil {
		p.child.follow(ctx)
	}
	return nil
}

// Ask sends a status, with the reward since the last one, and returns the decision.
func (p *Peer) Ask(status []byte, reward float64) (json.RawMessage, error) {
	if err := p.checkSilent(); err != nil {
		return nil, err
	}
	p.paid += reward
	p.question = append(append(p.question[:0], `{"type":"decide","status":`...), status...)
	p.question = append(decision.AppendNumber(append(p.question, `,"reward":`...), reward), '}')
	p.unsent = append(append(p.unsent, p.question...), '\n')
	if err := p.exchange(true); err != nil {
		return nil, err
	}
	var reply struct {
		Type     string          `json:"type"`
		Seed     *int64          `json:"seed"`
		Decision json.RawMessage `json:"decision"`
	}
	err := json.Unmarshal(p.said, &reply)
	switch {
	case err == nil && reply.Type == "reset" && p.child == nil:
		p.begun = false
		return nil, &ResetError{reply.Seed}
	case err != nil || reply.Decision == nil:
		return nil, p.Blame(`printed a line that is not JSON such as {"decision": …}; ` +
			"anything else belongs on standard error")
	}
	return reply.Decision, nil
}

// End sends the metrics, and the reward that brings the replication's sum to the total. A total of NaN adds none.
func (p *Peer) End(total float64, metrics map[string]float64) error {
	values, err := json.Marshal(metrics)
	if err != nil {
		return err
	}
	if math.IsNaN(total) {
		total = p.paid
	}
	p.unsent = decision.AppendNumber(append(p.unsent, `{"type":"end","reward":`...), total-p.paid)
	p.unsent = append(append(append(p.unsent, `,"metrics":`...), values...), "}\n"...)
	if err := p.exchange(false); err != nil {
		return err
	}
	if p.child != nil && !p.child.unfollow() {
		return context.Canceled
	}
	p.begun = false
	return nil
}

// exchange sends what is waiting, and perhaps reads a line.
func (p *Peer) exchange(awaitsAnswer bool) error {
	if p.child != nil {
		p.child.watchdog.Reset(p.child.timeout)
		defer p.child.watchdog.Stop()
	}
	_, err := p.out.Write(p.unsent)
	p.unsent = p.unsent[:0]
	if awaitsAnswer && (err == nil || p.child != nil) { // a child that has ended may have said why
		err = p.readLine()
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, bufio.ErrTooLong):
		return p.Blame("printed a line of more than %d MB", maxLineBytes>>20)
	case p.child == nil:
		return ErrLeft
	default:
		return p.Blame("%s", p.child.fate())
	}
}

// readLine passes over blank lines. It keeps what was said before if there is nothing new.
func (p *Peer) readLine() error {
	var line []byte
	for {
		part, err := p.in.ReadSlice('\n')
		line = append(line, part...)
		text := bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\uFEFF")))
		if len(text) > 0 {
			p.said = text
		}
		switch {
		case len(line) > maxLineBytes:
			return bufio.ErrTooLong
		case errors.Is(err, bufio.ErrBufferFull):
		case err != nil || len(text) > 0:
			return err
		default:
			line = line[:0]
		}
	}
}

const outOfTurn = `printed a line that nobody asked for; answer each "decide" once, and no other message`

// checkSilent catches a child that says too much, whose answers would else go to the wrong questions.
func (p *Peer) checkSilent() error {
	waiting, _ := p.in.Peek(p.in.Buffered())
	if p.child == nil || len(bytes.TrimSpace(waiting)) == 0 {
		return nil
	}
	p.said, _, _ = bytes.Cut(bytes.Clone(bytes.TrimSpace(waiting)), []byte("\n"))
	return p.Blame(outOfTurn)
}

// Blame returns the error that the peer did something, with the last that each side said.
func (p *Peer) Blame(format string, args ...any) error {
	name, complaint := "the learner", ""
	if p.child != nil {
		p.child.kill()
		<-p.child.ended // so that its standard error is all there
		name, complaint = p.child.name, p.child.stderr.lastLine()
	}
	lines := []string{name + " " + fmt.Sprintf(format, args...)}
	for _, quote := range [][2]string{
		{"it was last asked", string(p.question)}, {"it last said", string(p.said)},
		{"its standard error ends", complaint},
	} {
		if quote[1] != "" {
			lines = append(lines, fmt.Sprintf("  %s: %s", quote[0], excerpt(quote[1])))
		}
	}
	return &Error{strings.Join(lines, "\n")}
}

func excerpt(text string) string {
	short := fmt.Sprintf("%.300s", text)
	if len(short) < len(text) {
		short += "…"
	}
	return wording.Printable(short)
}

// Close ends a child. Between replications it first gets the end of its input, and some time to leave.
func (p *Peer) Close() error {
	c := p.child
	if c == nil {
		return nil
	}
	defer c.release()
	if p.begun {
		return nil
	}
	_ = c.stdin.Close() // release would too
	c.watchdog.Reset(timeToLeave)
	if p.readLine() == nil && bytes.Contains(p.said, []byte(`"decision"`)) {
		return p.Blame(outOfTurn)
	}
	_, _ = io.Copy(io.Discard, p.in) // a farewell does no harm
	<-c.ended
	return nil
}
