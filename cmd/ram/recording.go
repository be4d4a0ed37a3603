package main

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats"
	"github.com/gridless-dsp/gridless/ram"
)

// recording is a source whose reads end when ctx does, even if they are blocked.
type recording struct {
	ram.Source
	ctx  context.Context
	info formats.Info
	// rows is the total, or -1 if unknown, and done the number read.
	rows, done int

	stream *formats.Stream // nil if the data is in memory
	// busy is set while a read runs, and stays set if it is abandoned.
	busy   atomic.Bool
	buffer []complex128
}

func (r *request) openRecording(ctx context.Context) (*recording, error) {
	if r.isArray {
		// Time runs along the rows of an array's file, so it cannot be streamed.
		data, err := r.read(ctx)
		if err != nil {
			return nil, err
		}
		_, snapshots := data.Matrix.Dims()
		return &recording{Source: ram.MatrixSource(data.Matrix.T()), info: data.Info, rows: snapshots}, nil
	}
	stream, err := await(ctx, func() (*formats.Stream, error) { return formats.Open(r.path, r.reading) })
	if err != nil {
		return nil, r.explainGrid(err)
	}
	in := &recording{Source: stream, stream: stream, info: stream.Info, rows: stream.Rows()}
	in.info.Notes = slices.Clone(stream.Notes)
	r.settleRate(&in.info)
	return in, nil
}

func (in *recording) Read(dst []complex128) (int, error) {
	// An abandoned read may still write, so it gets no memory of the caller's.
	in.buffer = slices.Grow(in.buffer[:0], len(dst))[:len(dst)]
	in.busy.Store(true)
	rows, err := await(in.ctx, func() (int, error) {
		defer in.busy.Store(false)
		return in.Source.Read(in.buffer)
	})
	copy(dst, in.buffer[:rows*in.Columns()])
	in.done += rows
	return rows, err
}

// PerRow implements [ram.PerRowSource].
func (in *recording) PerRow() ram.PerRow {
	if in.stream == nil {
		return ram.PerRow{}
	}
	return ram.PerRow(in.stream.PerRow)
}

// laterNotes returns the notes that reading has added.
func (in *recording) laterNotes() []string {
	if in.stream == nil || in.busy.Load() {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(in.stream.Notes), func(note string) bool {
		return slices.Contains(in.info.Notes, note)
	})
}

func (in *recording) close() {
	if in.stream != nil && !in.busy.Load() {
		in.stream.Close()
	}
}
