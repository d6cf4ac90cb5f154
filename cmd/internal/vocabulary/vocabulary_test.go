package vocabulary

import (
	"slices"
	"testing"
)

func TestNoWordHasRolesThatContradict(t *testing.T) {
	for _, roles := range [][]Role{
		{Waiting, Working, Done, Declined},
		{Created, Closed, Changed, Updated, Started, Planned, Status, Category, Resolution, Key, Effort, EffortSeconds},
	} {
		seen := map[string]Role{}
		for _, role := range roles {
			if len(ranks()[role]) == 0 {
				t.Errorf("%s has no words", role)
			}
			for word := range ranks()[role] {
				if other := seen[word]; other != "" || word == "" {
					t.Errorf("%q is both %s and %s", word, other, role)
				}
				seen[word] = role
			}
		}
	}
}

func TestNamesAreFoundHoweverTheyAreWritten(t *testing.T) {
	header := []string{"closed", "fields.System.CreatedDate", "closedAt", "RE\u0301SOLUE", "Closed by"}
	want := []string{"closedAt", "closed", "RE\u0301SOLUE", "fields.System.CreatedDate"}
	if got := Among(header, Closed, Created); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	for word, want := range map[string]Role{
		"7 - Closed": Done, "NOT_PLANNED": Declined, "Won’t Do": Declined, "x": "",
	} {
		if got := StatusOf(word); got != want {
			t.Errorf("%q is %q", word, got)
		}
	}
}
