package workdir

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/journal"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/lease"
	"github.com/plansim/plansim/experiments/internal/search"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// A SearchJournal keeps the responses to a search's requests. They are found by what was asked,
// so they serve even a later build that searches in another order.
type SearchJournal struct {
	folder  *Folder
	journal *journal.Journal
	known   map[string]journal.Span
}

// OpenSearch refuses a folder that is not this search's. The journal must be closed.
func OpenSearch(s *spec.Spec, place Place) (_ *SearchJournal, err error) {
	sum, err := fingerprint(s)
	if err != nil {
		return nil, err
	}
	// The objective decides what is chosen, and so what the folder's run is of.
	sum = fmt.Sprintf("%x", sha256.Sum256([]byte(sum+s.AsRun.Get("objective").String())))
	f := &Folder{spec: s, place: place, fingerprint: sum}
	path := f.work(layout.Search + layout.Journal)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if err := f.checkOurs(); err != nil {
			return nil, err
		}
	}
	if err := f.create(); err != nil {
		return nil, err
	}
	var busy bool
	f.lock, busy = lease.TryLock(f.work(layout.Search + layout.Lock))
	if busy {
		return nil, f.refuse("another search is using it; wait for that one, or choose another folder")
	}
	j := &SearchJournal{folder: f, known: map[string]journal.Span{}}
	if err := j.read(path); err != nil {
		return nil, errors.Join(err, j.Close())
	}
	return j, nil
}

func (j *SearchJournal) read(path string) (err error) {
	f := j.folder
	var first *header
	j.journal, _, err = journal.Open(path, func(payload []byte, at journal.Span) error {
		if first != nil {
			key, _, _ := bytes.Cut(payload, []byte{0})
			j.known[string(key)] = at
			return nil
		}
		first = new(header)
		malformed := json.Unmarshal(payload, first)
		if newer := layout.CheckFormat(first.Format); newer != nil {
			return fault.BadInput(path, "%v", newer)
		} else if malformed != nil || first.Fingerprint != f.fingerprint {
			return f.refuseOtherSearch()
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := j.journal.Extend(); err != nil {
		return storing(err)
	}
	if first != nil {
		f.notify("carrying on from %d evaluations of the search", len(j.known))
		if first.Build != build() {
			f.notify("warning: those were made by plansim %s, and this is %s", first.Build, build())
		}
		return nil
	}
	text, _ := json.Marshal(f.header(layout.Search)) // it has only strings and whole numbers
	_, err = j.journal.Append(text)
	return storing(err)
}

// refuseOtherSearch says what differs, if the folder's search got as far as to store its experiment.
func (f *Folder) refuseOtherSearch() error {
	const message = "it holds a search of a different experiment, or with another budget; " + otherFolder
	stored, _ := os.ReadFile(f.path(layout.Experiment))
	root, err := tree.Parse(string(stored))
	if err != nil || root.Get("optimise") == nil || root.Get("objective") == nil {
		return f.refuseFor(message, nil)
	}
	searched := func(asRun *tree.Node) *tree.Node {
		essence := essenceOf(asRun, f.spec.RecordsSeries() && asRun.Get("record") != nil)
		essence = essence.WithKey("objective", asRun.Get("objective"))
		return essence.WithKey("optimise", asRun.Get("optimise").Without("chosen"))
	}
	return f.refuseFor(message, tree.Differences(searched(root), searched(f.spec.AsRun)))
}

// Get returns nil if the request has no response yet.
func (j *SearchJournal) Get(request string) (*search.Response, error) {
	at, ok := j.known[request]
	if !ok {
		return nil, nil
	}
	payload, err := j.journal.Read(at, nil)
	if err != nil {
		return nil, err
	}
	response := new(search.Response)
	return response, gob.NewDecoder(bytes.NewReader(payload[len(request)+1:])).Decode(response)
}

// Put keeps a response. The request must have no zero byte.
func (j *SearchJournal) Put(request string, response search.Response) error {
	payload := bytes.NewBufferString(request + "\x00")
	if err := gob.NewEncoder(payload).Encode(response); err != nil {
		return err
	}
	_, err := j.journal.Append(payload.Bytes())
	return storing(err)
}

// Close releases the journal.
func (j *SearchJournal) Close() (err error) {
	if j.journal != nil {
		err = j.journal.Close()
	}
	return errors.Join(err, j.folder.Close())
}
