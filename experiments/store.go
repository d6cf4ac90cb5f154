package experiments

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/plansim/plansim/experiments/internal/journal"
	"github.com/plansim/plansim/experiments/internal/layout"
)

// The first byte of a journal's record says what it holds.
const (
	openingRecord = 'O' // JSON of an opening; the first, and one more for each other build or CPU that wrote
	policyRecord  = 'P' // the cell and the policy as 32-bit numbers, and JSON of a solved
	roundsRecord  = 'R' // the cell and the values in a round as 32-bit numbers, and then rounds of float64
)

const (
	recordHead = 9
	// Rounds are appended once there are this many bytes of them, or they are this old.
	blockBytes, blockAge = 256 << 10, 200 * time.Millisecond
)

// An opening says what a journal is of, and what wrote it.
type opening struct {
	Format      int    `json:"format"`
	Fingerprint string `json:"fingerprint"`
	Name        string `json:"name"`
	Build       string `json:"build"`
	CPU         string `json:"cpu"`
	Plans       string `json:"plans,omitempty"` // the digest of those that were simulated
}

// A store keeps finished work in a journal, and gives back what earlier runs left there.
type store struct {
	mu       sync.Mutex // solvers append side by side
	path     string
	journal  *journal.Journal
	openings []opening
	dropped  int64 // bytes of a torn or damaged record and all after it
	policies map[[2]int]journal.Span
	blocks   map[int][]journal.Span // by cell, in order of replication
	rounds   map[int]int            // by cell, that were there at the start

	pending     []byte // a record of rounds that is not yet appended
	pendingCell int
	blockBytes  int
	appended    time.Time
}

var errOtherJournal = errors.New("it is of a different experiment")

// readStore opens a journal for reading. Each of its openings must have the fingerprint and the name.
func readStore(path, fingerprint, name string) (s *store, err error) {
	s = &store{path: path, policies: map[[2]int]journal.Span{}, blocks: map[int][]journal.Span{}, rounds: map[int]int{}, blockBytes: blockBytes, appended: time.Now()}
	s.journal, s.dropped, err = journal.Open(path, func(payload []byte, at journal.Span) error {
		if len(payload) < recordHead {
			return errOtherJournal
		} else if payload[0] != openingRecord && s.openings != nil {
			return s.index(payload, at)
		}
		var o opening
		malformed := json.Unmarshal(payload[1:], &o) // a field of another type does not hide the format
		switch newer := layout.CheckFormat(o.Format); {
		case newer != nil:
			return badInput(path, "%v", newer)
		case malformed != nil || o.Fingerprint != fingerprint:
			return errOtherJournal
		case o.Name != name:
			return fmt.Errorf("it is a copy of %s%s", o.Name, layout.Journal)
		case slices.Contains(s.openings, o): // the rounds after it would pass for later ones
			return errors.New("it is two journals joined end to end")
		}
		s.openings = append(s.openings, o)
		return nil
	})
	return s, err
}

// beginWriting readies the store for more work. Only one who is sure to be alone may write in place.
func (s *store) beginWriting(now opening, alone bool) error {
	begin := s.journal.TakeOver
	if alone {
		begin = s.journal.Extend
	}
	if err := begin(); err != nil || slices.Contains(s.openings, now) {
		return storing(err)
	}
	text, _ := json.Marshal(now) // strings and a number
	_, err := s.journal.Append(append([]byte{openingRecord}, text...))
	return storing(err)
}

func (s *store) allRounds() (total int) {
	for _, rounds := range s.rounds {
		total += rounds
	}
	return total
}

func head(kind byte, a, b int) []byte {
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32([]byte{kind}, uint32(a)), uint32(b))
}

func readHead(payload []byte) (a, b int) {
	return int(binary.LittleEndian.Uint32(payload[1:])), int(binary.LittleEndian.Uint32(payload[5:]))
}

func (s *store) index(payload []byte, at journal.Span) error {
	switch cell, n := readHead(payload); {
	case payload[0] == policyRecord:
		s.policies[[2]int{cell, n}] = at
	case payload[0] == roundsRecord && n > 0:
		s.blocks[cell] = append(s.blocks[cell], at)
		s.rounds[cell] += (at.Length - recordHead) / 8 / n
	default:
		return errOtherJournal
	}
	return nil
}

// solvedEarlier returns nil if the policy was not stored.
func (s *store) solvedEarlier(cell, policy int) (*solved, error) {
	at, ok := s.policies[[2]int{cell, policy}]
	if !ok {
		return nil, nil
	}
	payload, err := s.journal.Read(at, nil)
	if err != nil {
		return nil, err
	}
	earlier := &solved{}
	return earlier, json.Unmarshal(payload[recordHead:], earlier)
}

func (s *store) keepSolved(cell, policy int, solution *solved) error {
	text, err := json.Marshal(solution)
	if err != nil {
		return err
	} else if len(text) > journal.MaxPayload-recordHead {
		return fmt.Errorf("a solved policy takes more than %d MiB, which is too much to save; run without a folder", journal.MaxPayload>>20)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	_, err = s.journal.Append(append(head(policyRecord, cell, policy), text...))
	return storing(err)
}

// keep adds a cell's next round.
func (s *store) keep(cell int, values []float64) error {
	return s.keepRounds(cell, len(values), values)
}

func (s *store) keepRounds(cell, width int, values []float64) error {
	if cell != s.pendingCell {
		if err := s.flush(); err != nil {
			return err
		}
	}
	if len(s.pending) == 0 {
		s.pending, s.pendingCell = append(s.pending, head(roundsRecord, cell, width)...), cell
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
	s.blocks[s.pendingCell] = append(s.blocks[s.pendingCell], at)
	s.pending, s.appended = s.pending[:0], time.Now()
	return storing(err)
}

func storing(err error) error {
	if err == nil || errors.Is(err, journal.ErrTakenOver) {
		return err
	}
	return fmt.Errorf("saving the work: %w; once that is mended, the same command carries on", err)
}

// replay shows visit a cell's stored rounds in order, for as long as it returns true.
func (s *store) replay(cell int, visit func(values []float64) (bool, error)) error {
	var b block
	for _, at := range s.blocks[cell] {
		if err := s.read(at, &b); err != nil {
			return err
		}
		for values := range slices.Chunk(b.values, b.width) {
			if more, err := visit(values); !more || err != nil {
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

func (s *store) read(at journal.Span, b *block) (err error) {
	if b.payload, err = s.journal.Read(at, b.payload); err != nil {
		return fmt.Errorf("reading the saved work: %w", err)
	}
	_, b.width = readHead(b.payload)
	b.values = b.values[:0]
	for bits := range slices.Chunk(b.payload[recordHead:], 8) {
		b.values = append(b.values, math.Float64frombits(binary.LittleEndian.Uint64(bits)))
	}
	return nil
}

func (s *store) close() error {
	err := s.flush()
	if s.journal.TakenOver() {
		err = journal.ErrTakenOver
	}
	return errors.Join(err, s.journal.Close())
}
