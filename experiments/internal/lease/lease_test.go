package lease

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"
)

// wait takes a lease, and returns how long that took.
func wait(ctx context.Context, stem string) (took time.Duration, err error) {
	for start := time.Now(); ; {
		release, err := Take(ctx, stem, func() {})
		if release != nil {
			release()
		}
		if release != nil || err != nil {
			return time.Since(start), err
		}
	}
}

func TestALivingHolderIsWaitedForWithLocksOrWithout(t *testing.T) {
	for _, locks := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			stem := filepath.Join(t.TempDir(), "plans")
			if !locks && os.Mkdir(stem+".lock", 0o777) != nil {
				t.Fatal("the lock still works")
			}
			release, err := Take(t.Context(), stem, nil)
			if err != nil {
				t.Fatal(err)
			}
			time.AfterFunc(3*patience, release)
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			if _, err := wait(ctx, stem); !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("error %v", err)
			}
			if took, err := wait(t.Context(), stem); err != nil || took < 2*patience || took > 2*patience+beat {
				t.Errorf("with locks %t it took %v; error %v", locks, took, err)
			}
		})
	}
}

func TestADeadHolderIsReplaced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stem := filepath.Join(t.TempDir(), "plans")
		lock, _ := TryLock(stem + ".lock")
		here := signature(lock)
		_ = lock.Close()
		for left, least := range map[string]time.Duration{
			here: 0, `host "elsewhere", locked true, beat 1`: patience, "": patience,
		} {
			if err := os.WriteFile(stem+".lease", []byte(left), 0o600); err != nil {
				t.Fatal(err)
			}
			if took, err := wait(t.Context(), stem); err != nil || took < least || took > least+beat {
				t.Errorf("%q took %v; error %v", left, took, err)
			}
		}
	})
}
