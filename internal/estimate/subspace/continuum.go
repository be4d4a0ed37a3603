package subspace

import (
	"context"

	"github.com/gridless-dsp/gridless/internal/estimate/fit"
	"github.com/gridless-dsp/gridless/internal/estimate/tuning"
)

// Continuum reports whether power comes from so many directions that no eigenvalues stand apart as the noise's, and
// the sources are too faint or the sensors too many for the fits of a few sources to be of use.
func Continuum(ctx context.Context, d *fit.Data) bool {
	m := d.Samples
	if m < tuning.SkySensors || !fixesLevels(d) {
		return false
	}
	a := &Array{spectrum: decompose(ctx, d.Raw, m), data: d}
	energies := a.spectrum.energies
	if len(energies) < m || a.spectrum.rank(d.Snapshots) <= m/2 ||
		m <= tuning.MaxSensors && energies[0] > tuning.FaintSky*energies[m-1] {
		return false
	}
	a.findSignal(ctx)
	energies = a.spectrum.energies
	return a.rank > m/2 && (a.rank >= m-1 || energies[a.rank-1] < tuning.SkyGap*energies[a.rank])
}
