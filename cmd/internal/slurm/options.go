package slurm

import (
	"cmp"
	"fmt"
	"os"
	"strings"
)

// An option of sbatch has a name such as --qos or -q.
type option struct{ name, value string }

// bareLetters are sbatch's short options without a value, which can be run together as in -HW.
// After -k, a value counts only if it is attached.
const bareLetters = "hHOQsvVW"

// parseOptions reads arguments as getopt does, except that it cannot know which long options take a value.
func parseOptions(arguments []string) (options []option, err error) {
	for i := 0; i < len(arguments); i++ {
		argument, hasNext := arguments[i], i+1 < len(arguments)
		if len(argument) < 2 || argument[0] != '-' {
			return nil, fmt.Errorf("%q is no option of sbatch; write those as in -- --qos=long", argument)
		}
		if strings.HasPrefix(argument, "--") {
			name, value, hasValue := strings.Cut(argument, "=")
			if !hasValue && hasNext && !strings.HasPrefix(arguments[i+1], "-") {
				i++
				value = arguments[i]
			}
			options = append(options, option{name, value})
			continue
		}
		letters := argument[1:]
		for letters != "" && strings.Contains(bareLetters, letters[:1]) {
			options, letters = append(options, option{name: "-" + letters[:1]}), letters[1:]
		}
		if letters == "" {
			continue
		}
		last := option{"-" + letters[:1], letters[1:]}
		if last.value == "" && last.name != "-k" && hasNext {
			i++
			last.value = arguments[i]
		}
		options = append(options, last)
	}
	return options, nil
}

// is allows for sbatch's taking any start of an option's name for the whole.
func (o option) is(long, short string) bool {
	return o.name == short || (len(o.name) > len("--") && strings.HasPrefix(long, o.name))
}

// reserved are the options of sbatch that would break the chain of jobs.
var reserved = []struct{ long, short, why string }{
	{"--array", "-a", "--shards sets the array"},
	{"--dependency", "-d", "submit chains the jobs itself"},
	{"--chdir", "-D", "the jobs run in the output folder"},
	{"--wrap", "", "submit writes the scripts"},
	{"--wait", "-W", "each job would hold up the sending of the next"},
	{"--test-only", "", "use --dry-run"},
	{"--quiet", "-Q", "submit must read the jobs' numbers"},
}

// CheckOptions refuses what cannot be passed on to sbatch.
func CheckOptions(arguments []string) error {
	options, err := parseOptions(arguments)
	for _, o := range options {
		for _, r := range reserved {
			if o.is(r.long, r.short) {
				return fmt.Errorf("%s cannot be passed on to sbatch: %s", r.long, r.why)
			}
		}
	}
	return err
}

// given returns the last value of an option that the user passes on, or "".
func (r Request) given(long, short string) (value string) {
	options, _ := parseOptions(r.Options) // They have been checked.
	for _, o := range options {
		if o.is(long, short) {
			value = o.value
		}
	}
	return value
}

// clusters are those that the next job may go to, in sbatch's order of precedence. "" is the local one.
func (s *Submission) clusters() []string {
	list := cmp.Or(s.cluster, s.given("--clusters", "-M"), os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS"))
	if list == "all" { // scontrol takes one name, and only the database knows them all.
		list = ""
	}
	return strings.Split(list, ",")
}
