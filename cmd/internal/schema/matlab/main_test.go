package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestTheBindingIsCurrent(t *testing.T) {
	for _, name := range outputs {
		want, err := render(name)
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := os.ReadFile(filepath.Join("../../../../matlab/+gridless", name)); string(got) != want {
			t.Errorf("%s is missing, stale or edited; run go generate ./cmd/internal/schema", name)
		}
	}
}
