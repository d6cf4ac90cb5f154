package protocol

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plansim/plansim/internal/shell"
	"github.com/plansim/plansim/internal/wording"
)

// timeToLeave is how long a child may take once its input has ended.
const timeToLeave = 3 * time.Second

// A Launcher is the permission to use programs, and the means.
type Launcher struct {
	// Stderr gets the standard error of all children.
	Stderr io.Writer
	// Learner, if set, answers in place of any program.
	Learner *Peer

	mu sync.Mutex // for Stderr
}

// A Program is what a file says to run.
type Program struct {
	Words []string
	Dir   string
	// Timeout is how long it may take over one message.
	Timeout time.Duration
}

type child struct {
	name          string
	command       *exec.Cmd
	stdin, stdout *os.File
	stderr        *passedOn
	ended         chan struct{}

	timeout  time.Duration
	watchdog *time.Timer // runs while the child has the turn
	timedOut atomic.Bool
	unfollow func() bool
}

// Launch starts a program.
func (l *Launcher) Launch(program Program) (*Peer, error) {
	c := &child{
		name: "the program " + excerpt(shell.Join(program.Words...)), timeout: program.Timeout,
		command: exec.Command(program.Words[0], program.Words[1:]...), //nolint:gosec,noctx // the user has allowed it
		stderr:  &passedOn{launcher: l}, ended: make(chan struct{}), unfollow: func() bool { return true },
	}
	c.command.Dir = program.Dir
	if err := c.start(); errors.Is(err, exec.ErrNotFound) {
		return nil, fmt.Errorf("%s cannot be started: %q is not on the PATH; for one beside the file, begin with ./",
			c.name, program.Words[0])
	} else if err != nil {
		return nil, fmt.Errorf("%s cannot be started: %w", c.name, err)
	}
	c.watchdog = time.AfterFunc(c.timeout, func() {
		c.timedOut.Store(true)
		c.kill()
	})
	c.watchdog.Stop()
	return &Peer{in: bufio.NewReaderSize(c.stdout, 64<<10), out: c.stdin, child: c}, nil
}

// start makes its own pipes, since those of exec.Cmd close when the child ends, with its last words unread.
func (c *child) start() error {
	itsInput, stdin, err := os.Pipe()
	if err != nil {
		return err
	}
	defer itsInput.Close() //nolint:errcheck // the child has its own copy
	stdout, itsOutput, err := os.Pipe()
	if err != nil {
		return errors.Join(err, stdin.Close())
	}
	defer itsOutput.Close() //nolint:errcheck // the child has its own copy
	c.stdin, c.stdout = stdin, stdout
	c.command.Stdin, c.command.Stdout, c.command.Stderr = itsInput, itsOutput, c.stderr
	c.command.WaitDelay = 100 * time.Millisecond // its own children may hold its standard error open
	isolate(c.command)
	started := make(chan error)
	go c.run(started)
	if err := <-started; err != nil {
		return errors.Join(err, stdin.Close(), stdout.Close())
	}
	return nil
}

func (c *child) run(started chan<- error) {
	// Linux kills the child when the thread that started it ends.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer close(c.ended)
	err := c.command.Start()
	started <- err
	if err == nil {
		_ = c.command.Wait() // fate reads the state
		killFamily(c.command.Process)
	}
}

func (c *child) follow(ctx context.Context) { c.unfollow = context.AfterFunc(ctx, c.kill) }

// kill also ends a read or write that waits for the child.
func (c *child) kill() {
	select {
	case <-c.ended:
	default:
		killFamily(c.command.Process)
	}
	_, _ = c.stdin.Close(), c.stdout.Close() // they may be closed already
}

func (c *child) release() {
	c.unfollow()
	c.watchdog.Stop()
	c.kill()
	<-c.ended
}

// fate says why the child can no longer be reached.
func (c *child) fate() string {
	if c.timedOut.Load() {
		return fmt.Sprintf("gave no answer in %v; it must end each answer with a line break and flush it, "+
			"and if it is only slow, raise timeout", c.timeout)
	}
	select {
	case <-c.ended:
	case <-time.After(time.Second):
		return "closed its input or output; it must serve until its input ends"
	}
	if c.command.ProcessState.Success() {
		return "ended too soon; it must serve one replication after another until its input ends"
	}
	return fmt.Sprintf("died (%v)", c.command.ProcessState)
}

// passedOn is a child's standard error, of which it keeps the end.
type passedOn struct {
	launcher *Launcher
	tail     []byte
}

func (p *passedOn) Write(text []byte) (int, error) {
	const kept = 2048
	p.launcher.mu.Lock()
	defer p.launcher.mu.Unlock()
	p.tail = append(p.tail, text...)
	p.tail = p.tail[max(len(p.tail)-kept, 0):]
	_, _ = p.launcher.Stderr.Write(text) // that nobody listens is no fault of the child's
	return len(text), nil
}

func (p *passedOn) lastLine() string {
	p.launcher.mu.Lock()
	defer p.launcher.mu.Unlock()
	text := strings.TrimSpace(string(p.tail))
	return wording.Printable(text[strings.LastIndexByte(text, '\n')+1:])
}
