benchmark := "go test ./bench -timeout 1h -run '^$' -bench"

# List the tasks.
default:
    @just --list

# Solve and simulate Table 2 of Feng et al.
demo:
    go run ./cmd/plansim run configs/coordination.toml

# Build ./plansim.
build:
    go build ./cmd/plansim

# Build the release archives into dist/; "just dist linux/arm64" builds one.
dist *targets:
    go run ./cmd/internal/dist {{ targets }}

# Make plansim.schema.json again, after a key has changed.
schema:
    go run ./cmd/plansim schema > plansim.schema.json

# Run the tests.
test:
    go test ./...

# Run the linter; "just lint --fix" mends what it can.
lint *flags:
    .ci/lint {{ flags }}

# Time plansim and SimPy side by side; "just bench -help" tells how to add peers.
[positional-arguments]
bench *flags:
    go run ./bench/sidebyside "$@"

# Measure docs/performance.md, Cimba and profile-guided builds aside, in about an hour.
bench-all: bench
    {{ benchmark }} 'Hold|SerialShare' -benchtime 1x -count 3
    {{ benchmark }} Scaling -benchtime 15x -count 3
    {{ benchmark }} 'Table2|TwoWorkers|Y2K|MaintenanceMemory|^BenchmarkAllocation' -count 5
    {{ benchmark }} 'SchedulingTwelve|^BenchmarkReleases|MillionTickets|ReadTickets' -benchtime 1x
    {{ benchmark }} 'RealTeams|HelpDesk|Lifecycle|Rule$|PythonPolicy|Forecast|MillionEvents' -benchtime 1x
    {{ benchmark }} 'Design|LargeSweep|NextRelease' -benchtime 1x
    {{ benchmark }} Growth
    {{ benchmark }} '^BenchmarkRecord$' -benchtime 30x
    @# These two report the peak memory of the whole program, so each runs alone.
    {{ benchmark }} MillionProcesses -benchtime 1x
    {{ benchmark }} SchedulingFour -benchtime 1x
    go test ./engine/random -run '^$' -bench . -benchtime 300ms

# Run all that CI runs.
ci:
    .ci/run
