package matlab

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/gridless-dsp/gridless/cmd/ram/internal/formats/core"
)

const (
	// maxDepth bounds the structs within structs.
	maxDepth = 16
	// maxFields bounds the names that are listed, since an array of structs may hold a sample in each.
	maxFields = 1 << 12
)

// place locates a matrix: inner is it, among the contents of the file's element outer.
type place struct {
	file         matReader
	outer, inner matElement
}

// open parses the matrix again, which spares keeping a decompressor for each variable.
func (p place) open() (*core.Array, error) {
	contents, _, err := p.file.unpack(p.outer)
	if err != nil {
		return nil, err
	}
	header, err := contents.matrixHeader(p.inner)
	if err != nil {
		return nil, err
	}
	return header.array()
}

// appendTo lists a variable and, if it is a struct, its fields. A struct that
// cannot be read does not stop the file's other variables.
func (h *matHeader) appendTo(variables []core.Variable, p place, depth int) []core.Variable {
	h.Open = p.open
	at := len(variables)
	variables = append(variables, h.Variable)
	if !h.isStruct || depth == maxDepth {
		return variables
	}
	variables, err := h.appendFields(variables, p, depth)
	fields := variables[at+1:]
	if first := slices.IndexFunc(fields, func(v core.Variable) bool { return v.Unusable == nil }); first >= 0 {
		variables[at].Unusable = fmt.Errorf("it is a struct: name a field, as in --var %s",
			core.Quote(fields[first].Name))
	}
	if err != nil {
		variables[at].Unusable = fmt.Errorf("it is a struct that was not read to its end: %w", err)
	}
	return variables
}

func (h *matHeader) appendFields(variables []core.Variable, p place, depth int) ([]core.Variable, error) {
	names, err := h.fieldNames()
	if err != nil || len(names) == 0 {
		return variables, err
	}
	elements := 1.0
	for _, n := range h.Shape {
		elements *= float64(n)
	}
	for i := 0; float64(i) < elements*float64(len(names)); i++ {
		if len(variables) >= maxFields || i >= maxFields {
			return variables, fmt.Errorf("it has over %d fields; save the samples as a plain matrix", maxFields)
		}
		if p.inner, err = h.reader.element(h.offset); err != nil {
			return variables, err
		}
		if h.offset = p.inner.next; p.inner.offset+p.inner.size > h.end {
			return variables, errMATDamaged
		}
		if p.inner.size == 0 {
			continue
		}
		field, err := h.reader.matrixHeader(p.inner)
		if err != nil {
			return variables, err
		}
		if field.Name, field.IsField = h.Name+"."+names[i%len(names)], true; elements > 1 {
			field.Name = fmt.Sprintf("%s(%d).%s", h.Name, i/len(names)+1, names[i%len(names)])
		}
		if len(field.Name) > matMaxField {
			return variables, errMATDamaged
		}
		variables = field.appendTo(variables, p, depth+1)
	}
	return variables, nil
}

// fieldNames reads the width of a name, and then the names, each padded to it.
func (h *matHeader) fieldNames() (names []string, err error) {
	const longest = 64
	width, err := h.reader.field(&h.offset)
	if err != nil {
		return nil, err
	}
	e, err := h.reader.element(h.offset)
	if err != nil {
		return nil, err
	}
	if len(width) < 4 || e.size > longest*maxFields {
		return nil, errMATDamaged
	}
	h.offset = e.next
	padded, err := core.ReadBytes(h.reader.source, e.offset, int(e.size))
	for name := range slices.Chunk(padded, max(1, int(h.reader.order().Uint32(width)))) {
		name, _, _ = bytes.Cut(name, []byte{0})
		names = append(names, string(name))
	}
	return names, err
}
