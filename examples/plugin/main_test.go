package main

import (
	"testing"

	"github.com/plansim/plansim/experiments/modeltest"
)

func TestMergeQueue(t *testing.T) { modeltest.Run(t, "mergequeue/starter.toml") }

func TestSprint(t *testing.T) { modeltest.Run(t, "sprint/study.toml") }
