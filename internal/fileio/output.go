// Package fileio has the little file handling that the command and the
// benchmarks share: writes that appear whole or not at all, and plain .npy.
package fileio

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// CheckOutput reports whether [WriteFile] would refuse path, so that a command
// can say so before it computes. It refuses any name for one of the inputs,
// links included. The input "-" is whatever standard input is redirected from.
func CheckOutput(path string, inputs ...string) error {
	_, _, err := resolveOutput(path, inputs)
	return err
}

// WriteFile creates or replaces path with what write produces. The file appears
// whole or not at all, and never in the place of one of the inputs. A symbolic
// link is followed, and a file that is replaced keeps its permissions. A pipe
// or a device is written directly.
func WriteFile(path string, write func(io.Writer) error, inputs ...string) error {
	target, existing, err := resolveOutput(path, inputs)
	if err != nil {
		return err
	}
	if existing == nil || existing.Mode().IsRegular() {
		err = replaceFile(target, existing, write)
	} else {
		err = writeDevice(target, write)
	}
	if err != nil {
		return cannotWrite(path, err)
	}
	return nil
}

func cannotWrite(path string, err error) error {
	return fmt.Errorf("cannot write %s: %w", path, WithoutPath(err))
}

// WithoutPath drops a path that the caller's own message repeats.
func WithoutPath(err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}

// resolveOutput returns the file that path leads to, and its state if it exists.
func resolveOutput(path string, inputs []string) (target string, existing fs.FileInfo, err error) {
	if path == "" {
		return "", nil, errors.New("the name of the output file is empty")
	}
	existing, err = os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return "", nil, cannotWrite(path, fmt.Errorf("there is no directory %s", filepath.Dir(path)))
		}
		return path, nil, nil
	case err != nil:
		return "", nil, cannotWrite(path, err)
	case existing.IsDir():
		return "", nil, cannotWrite(path, errors.New("it is a directory"))
	case !existing.Mode().IsRegular():
		return path, existing, nil
	}
	for _, name := range inputs {
		if isInput(existing, name) {
			return "", nil, cannotWrite(path,
				errors.New("it is the input, which is never overwritten: choose another name"))
		}
	}
	if existing.Mode().Perm()&0o222 == 0 {
		return "", nil, cannotWrite(path, errors.New("it is read-only"))
	}
	if target, err = filepath.EvalSymlinks(path); err != nil {
		return "", nil, cannotWrite(path, err)
	}
	return target, existing, nil
}

func isInput(file fs.FileInfo, name string) bool {
	if name == "-" {
		stat, err := os.Stdin.Stat()
		return err == nil && os.SameFile(file, stat)
	}
	stat, err := os.Stat(name)
	return err == nil && os.SameFile(file, stat)
}

func replaceFile(target string, existing fs.FileInfo, write func(io.Writer) error) error {
	// Unlike os.CreateTemp, this leaves a new file's permissions to the umask.
	temporary := filepath.Join(filepath.Dir(target), ".ram-"+rand.Text())
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if existing != nil {
		err = file.Chmod(existing.Mode().Perm())
	}
	if err == nil {
		err = write(file)
	}
	if err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(temporary, target)
	}
	if err != nil {
		return errors.Join(err, os.Remove(temporary))
	}
	return nil
}

func writeDevice(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Close())
}
