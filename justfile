# List the tasks.
default:
    @just --list

# Solve and simulate Table 2 of Feng et al.
demo:
    go run ./cmd/plansim run configs/coordination.toml

# Build ./plansim.
build:
    go build ./cmd/plansim

# Run the tests.
test:
    go test ./...

# Run the linter; "just lint --fix" mends what it can.
lint *flags:
    .ci/lint {{ flags }}

# Run the benchmarks of docs/performance.md.
bench:
    go test ./bench -run '^$' -bench . -skip 'Scheduling|Releases' -count 5
    go test ./bench -run '^$' -bench SchedulingFour -benchtime 1x # alone, for its peak memory
    go test ./bench -run '^$' -bench 'SchedulingTwelve|Releases' -benchtime 1x

# Run all that CI runs.
ci:
    .ci/run
