package ram

import (
	"fmt"
	"slices"
)

// PerRow has a time, an error and a group for each of some rows, as in [Settings]. A list is nil if there are none.
type PerRow struct {
	Times, Errors []float64
	Groups        []int
}

// PerRowSource is a [Source] that knows its rows' times, errors or groups. They replace those of the settings.
type PerRowSource interface {
	Source
	// PerRow describes the rows that the last Read gave. Its lists are not kept past the next Read.
	PerRow() PerRow
}

// perRowOf returns what is known of so many rows that were just read, of which the first has the given number.
func (b *batch) perRowOf(first, count int) (known PerRow, err error) {
	if source, ok := b.source.(PerRowSource); ok {
		known = source.PerRow()
	}
	if known.Times, err = listFor("times", known.Times, b.settings.Times, first, count); err != nil {
		return known, err
	}
	if known.Errors, err = listFor("errors", known.Errors, b.settings.Errors, first, count); err != nil {
		return known, err
	}
	known.Groups, err = listFor("groups", known.Groups, b.settings.Groups, first, count)
	return known, err
}

// listFor returns the source's own list for some rows, or else their part of the whole recording's.
func listFor[T any](name string, own, whole []T, first, count int) ([]T, error) {
	switch {
	case len(own) > 0 && len(own) != count:
		return nil, fmt.Errorf("ram: the source gave %d %s for %d rows", len(own), name, count)
	case len(own) > 0 || whole == nil:
		return own, nil
	case first+count > len(whole):
		return nil, fmt.Errorf("ram: there are %d %s but the recording has more rows; give one a row", len(whole), name)
	}
	return whole[first : first+count], nil
}

// push appends more rows, and keeps only the last so many.
func (p *PerRow) push(more PerRow, keep int) {
	p.Times = lastOf(append(p.Times, more.Times...), keep)
	p.Errors = lastOf(append(p.Errors, more.Errors...), keep)
	p.Groups = lastOf(append(p.Groups, more.Groups...), keep)
}

func lastOf[T any](list []T, keep int) []T { return list[max(len(list)-keep, 0):] }

func (p *PerRow) clone() PerRow {
	return PerRow{slices.Clone(p.Times), slices.Clone(p.Errors), slices.Clone(p.Groups)}
}
