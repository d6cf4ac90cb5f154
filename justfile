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
    go run ./internal/dist {{ targets }}

# Make plansim.schema.json again, after a key has changed.
schema:
    go run ./cmd/plansim schema > plansim.schema.json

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
