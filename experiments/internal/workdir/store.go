package workdir

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/journal"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
)

// The first byte of a journal's record says what it holds.
const (
	headerRecord  = 'O' // JSON of a header; the first record, and one more for each other build or CPU that wrote
	policyRecord  = 'P' // the point and the policy as 32-bit numbers, and JSON of the solved policy
	roundsRecord  = 'R' // the point and the values in a round as 32-bit numbers, and then rounds of float64
	sampledRecord = 'S' // likewise, for rounds whose values are followed by samples
	groupRecord   = 'G' // a design's group and its replications as 32-bit numbers, and then its outcomes
)

const (
	recordPrefix = 9
	// Rounds are appended once there are this many bytes of them, or they are this old.
	blockBytes, blockAge = 256 << 10, 200 * time.Millisecond
)

// A writer says what a journal is of, and what wrote it.
type writer struct {
	Format      int    `json:"format"`
	Fingerprint string `json:"fingerprint"`
	Name        string `json:"name"`
	Build       string `json:"build"`
	CPU         string `json:"cpu"`
	Plans       string `json:"plans,omitempty"` // the digest of those that were simulated
}

// A header begins the records of one writer.
type header struct {
	writer
	// Metrics names the values of the rounds. Only a journal's first header has it.
	Metrics *spec.MetricNames `json:"metrics,omitempty"`
}

// A store keeps finished work in a journal, and gives back what earlier runs left there.
type store struct {
	path    string
	journal *journal.Journal
	headers []header // that were there at the start
	dropped int64    // bytes of a torn or damaged record and all after it

	mu       sync.Mutex // solvers work side by side
	policies map[[2]int]journal.Span

	groups map[[2]int]journal.Span // by group and replications, that were there at the start

	blocks map[int][]blockSpan // by point, in order of replication
	rounds map[int]int         // by point, that were there at the start
	widths map[int]int         // of those rounds

	pending    []byte // a record of rounds that is not yet appended
	blockBytes int
	appended   time.Time
}

var errOtherJournal = errors.New("it is of a different experiment")

// readStore opens a journal for reading. Each of its headers must have the fingerprint and the name.
func readStore(path, fingerprint, name string) (s *store, err error) {
	s = &store{
		path: path, policies: map[[2]int]journal.Span{}, groups: map[[2]int]journal.Span{},
		blocks: map[int][]blockSpan{},
		rounds: map[int]int{}, widths: map[int]int{}, blockBytes: blockBytes, appended: time.Now(),
	}
	s.journal, s.dropped, err = journal.Open(path, func(payload []byte, at journal.Span) error {
		if len(payload) < recordPrefix {
			return errOtherJournal
		} else if payload[0] != headerRecord && s.headers != nil {
			return s.index(payload, at)
		}
		var h header
		malformed := json.Unmarshal(payload[1:], &h) // a field of another type does not hide the format
		if newer := layout.CheckFormat(h.Format); newer != nil {
			return fault.BadInput(path, "%v", newer)
		}
		switch {
		case malformed != nil || h.Fingerprint != fingerprint:
			return errOtherJournal
		case h.Name != name:
			return fmt.Errorf("it is a copy of %s%s", h.Name, layout.Journal)
		case s.hasWriter(h.writer): // the rounds after it would pass for later ones
			return errors.New("it is two journals joined end to end")
		}
		s.headers = append(s.headers, h)
		return nil
	})
	return s, err
}

func (s *store) hasWriter(w writer) bool {
	return slices.ContainsFunc(s.headers, func(h header) bool { return h.writer == w })
}

// otherBuild returns a build that wrote the journal and is not the given one, or "".
func (s *store) otherBuild(than string) string {
	for _, h := range s.headers {
		if h.Build != than {
			return h.Build
		}
	}
	return ""
}

func (s *store) checkThisBuild() error {
	if other := s.otherBuild(build()); other != "" {
		return fault.BadInput(s.path, "it was made by another build, %s, and this is %s; "+
			"use one program for all shards, or remove the file to have its work done again", other, build())
	}
	return nil
}

// beginWriting readies the store for more work. Only one who is sure to be alone may write in place.
func (s *store) beginWriting(now header, alone bool) error {
	begin := s.journal.TakeOver
	if alone {
		begin = s.journal.Extend
	}
	if err := begin(); err != nil || s.hasWriter(now.writer) {
		return storing(err)
	}
	text, _ := json.Marshal(now) // it has only strings and whole numbers
	_, err := s.journal.Append(append([]byte{headerRecord}, text...))
	return storing(err)
}

func (s *store) allRounds() (total int) {
	for _, rounds := range s.rounds {
		total += rounds
	}
	return total
}

func prefix(kind byte, a, b int) []byte {
	head := make([]byte, recordPrefix)
	head[0] = kind
	binary.LittleEndian.PutUint32(head[1:], uint32(a))
	binary.LittleEndian.PutUint32(head[5:], uint32(b))
	return head
}

func readPrefix(payload []byte) (a, b int) {
	return int(binary.LittleEndian.Uint32(payload[1:])), int(binary.LittleEndian.Uint32(payload[5:]))
}

// A blockSpan is where a record of rounds lies.
type blockSpan struct {
	journal.Span
	first, rounds int // among the journal's rounds of its point, counted from 0
}

// addBlock notes a record of rounds, and returns how many it has.
func (s *store) addBlock(payload []byte, at journal.Span) int {
	point, width := readPrefix(payload)
	rounds := (at.Length - recordPrefix) / 8 / width
	first := 0
	if spans := s.blocks[point]; len(spans) > 0 {
		first = spans[len(spans)-1].first + spans[len(spans)-1].rounds
	}
	s.blocks[point] = append(s.blocks[point], blockSpan{at, first, rounds})
	return rounds
}

func (s *store) index(payload []byte, at journal.Span) error {
	point, n := readPrefix(payload)
	switch {
	case payload[0] == policyRecord:
		s.policies[[2]int{point, n}] = at
	case payload[0] == roundsRecord && n > 0 && n == cmp.Or(s.widths[point], n):
		s.rounds[point] += s.addBlock(payload, at)
		s.widths[point] = n
	case payload[0] == groupRecord:
		s.groups[[2]int{point, n}] = at
	case payload[0] == sampledRecord && n > 0:
		s.rounds[point] += s.addBlock(payload, at)
	default:
		return errOtherJournal
	}
	return nil
}

// loadSolved returns nil if the policy was not stored.
func (s *store) loadSolved(point, policy int) (*runner.Solved, error) {
	s.mu.Lock()
	at, ok := s.policies[[2]int{point, policy}]
	s.mu.Unlock()
	if !ok {
		return nil, nil
	}
	payload, err := s.journal.Read(at, nil)
	if err != nil {
		return nil, err
	}
	solved := &runner.Solved{}
	return solved, json.Unmarshal(payload[recordPrefix:], solved)
}

func (s *store) saveSolved(point, policy int, solved *runner.Solved) error {
	text, err := json.Marshal(solved)
	if err != nil {
		return err
	} else if len(text) > journal.MaxPayload-recordPrefix {
		return fmt.Errorf("a solved policy takes more than %d MiB, which is too much to save; run without a folder",
			journal.MaxPayload>>20)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	at, err := s.journal.Append(append(prefix(policyRecord, point, policy), text...))
	s.policies[[2]int{point, policy}] = at
	return storing(err)
}

// Append implements [runner.RoundStore].
func (s *store) Append(point *runner.Point, rounds []float64) error {
	return s.appendRounds(roundsRecord, point.Index, len(point.Policies)*len(point.Metrics), rounds)
}

// AppendRound implements [runner.RoundStore].
func (s *store) AppendRound(point *runner.Point, round []float64) error {
	if len(round) == len(point.Policies)*len(point.Metrics) {
		return s.Append(point, round)
	}
	return s.appendRounds(sampledRecord, point.Index, len(round), round)
}

func (s *store) appendRounds(kind byte, point, width int, values []float64) error {
	head := prefix(kind, point, width)
	if !bytes.HasPrefix(s.pending, head) {
		if err := s.flush(); err != nil {
			return err
		}
	}
	if len(s.pending) == 0 {
		s.pending = append(s.pending, head...)
	}
	for _, value := range values {
		s.pending = binary.LittleEndian.AppendUint64(s.pending, math.Float64bits(value))
	}
	if len(s.pending) >= s.blockBytes || time.Since(s.appended) > blockAge {
		return s.flush()
	}
	return nil
}

func (s *store) flush() error {
	if len(s.pending) == 0 {
		return nil
	}
	at, err := s.journal.Append(s.pending)
	s.addBlock(s.pending, at)
	s.pending, s.appended = s.pending[:0], time.Now()
	return storing(err)
}

func storing(err error) error {
	if err == nil || errors.Is(err, journal.ErrTakenOver) {
		return err
	}
	return fmt.Errorf("saving the work: %w; once that is mended, the same command carries on", err)
}

// Replay implements [runner.RoundStore].
func (s *store) Replay(point *runner.Point, visit func(round []float64) (bool, error)) error {
	var b block
	for _, at := range s.blocks[point.Index] {
		if err := s.read(at, &b); err != nil {
			return err
		}
		for values := range slices.Chunk(b.values, b.width) {
			more, err := visit(values)
			if !more || err != nil {
				return err
			}
		}
	}
	return nil
}

// A block is a record of rounds, read.
type block struct {
	payload []byte
	width   int
	values  []float64
}

func (s *store) read(at blockSpan, b *block) (err error) {
	b.payload, err = s.journal.Read(at.Span, b.payload)
	if err != nil {
		return fmt.Errorf("reading the saved work: %w", err)
	}
	_, b.width = readPrefix(b.payload)
	b.values = b.values[:0]
	for bits := range slices.Chunk(b.payload[recordPrefix:], 8) {
		b.values = append(b.values, math.Float64frombits(binary.LittleEndian.Uint64(bits)))
	}
	return nil
}

// close ends the writing. The store can still be read.
func (s *store) close() error {
	err := s.flush()
	if s.journal.TakenOver() {
		err = journal.ErrTakenOver
	}
	return errors.Join(err, s.journal.Close())
}
