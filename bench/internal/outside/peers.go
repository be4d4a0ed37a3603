package outside

import (
	"context"
	"encoding/binary"
	"fmt"
	"time"

	"github.com/gridless-dsp/gridless/internal/simulate"
)

// Peer is a method that is told the number of lines.
type Peer string

// The peers. ESPRIT and NAFF take one snapshot, and RootMUSIC many.
const (
	ESPRIT    Peer = "ESPRIT"
	RootMUSIC Peer = "root-MUSIC"
	NAFF      Peer = "nafflib"
)

// Answer is a method's frequencies for one draw, with its mean processor time.
type Answer struct {
	Seconds     float64   `json:"seconds"`
	Frequencies []float64 `json:"frequencies"`
}

// Answers runs a peer on complete draws of one shape, and repeats each for some time.
func (p Python) Answers(ctx context.Context, peer Peer, draws []*simulate.Record, each time.Duration,
) ([]Answer, error) {
	encoded := make([][]byte, len(draws))
	for i, draw := range draws {
		var err error
		if encoded[i], err = binary.Append(nil, binary.LittleEndian, draw.Data.RawCMatrix().Data); err != nil {
			return nil, err
		}
	}
	answers, _, err := run[Answer](ctx, p, "time_peers.py", map[string]any{
		"method": peer, "draws": encoded, "rows": draws[0].Length, "lines": len(draws[0].Frequencies),
		"seconds": each.Seconds(),
	}, 0)
	if err == nil && len(answers) != len(draws) {
		err = fmt.Errorf("%s answered %d of %d draws", peer, len(answers), len(draws))
	}
	return answers, err
}
