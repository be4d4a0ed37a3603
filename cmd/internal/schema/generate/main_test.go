package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	files, err := generate()
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range outputs {
		if found, err := os.ReadFile(filepath.Join("../../../..", path)); err != nil || string(found) != files[path] {
			t.Errorf("%s is stale or was edited; run go generate ./cmd/internal/schema", path)
		}
	}
}
