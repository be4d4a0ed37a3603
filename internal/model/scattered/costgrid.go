package scattered

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/gridless-dsp/gridless/internal/kernel/dense"
	"github.com/gridless-dsp/gridless/internal/kernel/vec"
	"github.com/gridless-dsp/gridless/internal/model"
)

// costGrid is a cost at the points of a model's grid, which tell a scan where to start.
type costGrid struct {
	*Model
	values []float64
	// overstated is the share of a value by which the cost may lie below it.
	overstated float64
	// dips are the places where the cost may have minima too narrow for the grid.
	dips []float64

	points  []model.Line
	jets    []model.Jet
	scratch model.Scratch
}

// set tabulates a cost that is not constant, in the cheapest of three ways.
func (g *costGrid) set(cost model.Cost) {
	g.values, g.overstated, g.dips = vec.Resize(g.values, g.grid.Intervals()*g.grid.Points), 0, g.dips[:0]
	switch c := cost.(type) {
	case *rowCost:
		g.byPairs(c.matrix)
	case *atomCost:
		g.dips = model.Frequencies(g.dips, c.atoms)
		// Work is counted in the time of one point of a transform, or of one sample.
		m, k, n := len(g.times), len(c.atoms), len(g.values)
		switch columns := k * (n + m); {
		case m <= maxPairedSamples && n+m*m < columns:
			g.byPairs(c.Matrix())
		case g.small() || !g.nearAtoms(c, columns/(3*k+k*k/32)):
			g.byColumns(c)
		}
	}
	g.findDips(cost)
}

// lags returns the differences t[i] − t[j] for each i < j, by rows.
func (s *sampling) lags() []float64 {
	lags := make([]float64, 0, len(s.times)*(len(s.times)-1)/2)
	for i, t := range s.times {
		for _, later := range s.times[i+1:] {
			lags = append(lags, t-later)
		}
	}
	return lags
}

// byPairs takes one transform, of W's entries placed at the differences of their times.
func (g *costGrid) byPairs(w []complex128) {
	m := len(g.times)
	var diagonal float64
	entries := make([]complex128, 0, m*(m-1)/2)
	for i := range m {
		diagonal += g.energy(i) * real(w[i*m+i])
		for j := i + 1; j < m; j++ {
			entries = append(entries, vec.Times(2*math.Sqrt(g.energy(i)*g.energy(j)), w[i*m+j]))
		}
	}
	for interval := range g.grid.Intervals() {
		values := g.values[interval*g.grid.Points:]
		g.pairPlan().Transform(entries, g.grid.Origin(interval), 0, g.grid.Points, func(from int, b []complex128) {
			for j, v := range b {
				values[from+j] = diagonal + real(v)
			}
		})
	}
}

// byColumns takes a transform for each atom: εq = ‖a‖² − ‖aᴴAU⁻¹‖², where UᴴU = S.
func (g *costGrid) byColumns(c *atomCost) {
	k := len(c.atoms)
	inverse, zeros := make([]complex128, k*k), make([]complex128, len(g.times))
	dense.InverseFactor(inverse, c.factor, k)
	vec.Conjugate(inverse) // its rows are now the columns of U⁻¹
	basis := g.Basis(nil)
	basis.Set(c.atoms)
	clear(g.values)
	var column []complex128
	for mix := range slices.Chunk(inverse, k) {
		column = basis.Residual(column, zeros, mix)
		g.scale(column)
		g.addPower(g.values, column)
	}
	for j, inside := range g.values {
		g.values[j] = (c.norm - inside) / c.epsilon
	}
}

// nearAtoms evaluates the cost only where a bound lets it lie well below its ceiling ‖a‖²/ε, and takes it as the
// ceiling elsewhere. On a long record that is near the atoms and their aliases. It gives up if those are more than so
// many points.
func (g *costGrid) nearAtoms(c *atomCost, most int) bool {
	var deep []int
	bounds, blocks := g.boundDepths(c), (g.grid.Points+envelopeCells-1)/envelopeCells
	for block, depth := range bounds {
		if depth <= shallowDip {
			g.overstated = max(g.overstated, depth)
			continue
		}
		first, from := block/blocks*g.grid.Points, block%blocks*envelopeCells
		for j := from; j < min(g.grid.Points, from+envelopeCells); j++ {
			deep = append(deep, first+j)
		}
		if len(deep) > most {
			g.overstated = 0
			return false
		}
	}
	for j := range g.values {
		g.values[j] = c.Trace()
	}
	for part := range slices.Chunk(deep, 256) {
		g.points, g.jets = g.points[:0], vec.Resize(g.jets, len(part))
		for _, j := range part {
			g.points = append(g.points, model.Line{At: model.Point{g.grid.Frequency(j)}})
		}
		c.Jets(g.jets, g.points, &g.scratch)
		for i, j := range part {
			g.values[j] = g.jets[i].Value
		}
	}
	return true
}

// boundDepths returns, for each block of points, a bound on the share by which the cost lies below its ceiling. With
// g = Aᴴa, that share is gᴴS⁻¹g/‖a‖², and gᴴS⁻¹g ≤ Σ d_k·|g_k|² where d_k sums the sizes in row k of S⁻¹.
func (g *costGrid) boundDepths(c *atomCost) []float64 {
	k, blocks := len(c.atoms), (g.grid.Points+envelopeCells-1)/envelopeCells
	inverse := make([]complex128, k*k)
	for i := range k {
		inverse[i*k+i] = 1
	}
	dense.Solve(c.factor, k, inverse)
	bounds, envelopes := make([]float64, g.grid.Intervals()*blocks), envelope{window: g.window}
	for i, atom := range c.atoms {
		var sum float64
		for _, v := range inverse[i*k:][:k] {
			sum += cmplx.Abs(v)
		}
		for interval := range g.grid.Intervals() {
			envelopes.add(bounds[interval*blocks:][:blocks], sum/c.norm, g.grid.Origin(interval)-atom.At[0])
		}
	}
	return bounds
}

// envelope bounds |w|² over blocks of points.
type envelope struct {
	*window
	// highest has the largest |w|² on the window's own points in each of its blocks, ends included, in pages.
	highest map[int]*[envelopePage]float64
}

const envelopePage = 64

// add adds to bounds[b] the weight times a bound on |w|² in block b, where the first block starts at the given
// frequency. A block lies across two of the window's own.
func (e *envelope) add(bounds []float64, weight, start float64) {
	first := int(math.Floor(start / e.plan().Step() / envelopeCells))
	var page *[envelopePage]float64
	number, before := -1, 0.0
	for b := range len(bounds) + 1 {
		own := max(first+b, -1-first-b) // |w| is even
		if own/envelopePage != number {
			number = own / envelopePage
			page = e.page(number)
		}
		highest := page[own%envelopePage]
		if b > 0 {
			bounds[b-1] += weight / model.GridLoss * max(before, highest)
		}
		before = highest
	}
}

func (e *envelope) page(number int) *[envelopePage]float64 {
	if page := e.highest[number]; page != nil {
		return page
	}
	if e.highest == nil {
		e.highest = map[int]*[envelopePage]float64{}
	}
	var power [envelopePage*envelopeCells + 1]float64
	e.each(number*envelopePage*envelopeCells, len(power), func(j int, values []complex128) {
		vec.AddPower(power[j:][:len(values)], values)
	})
	page := new([envelopePage]float64)
	for b := range page {
		page[b] = slices.Max(power[b*envelopeCells:][:envelopeCells+1])
	}
	e.highest[number] = page
	return page
}

// findDips adds the grid's narrow minima to the dips, each refined by Newton steps. Aliases of the atoms make them.
func (g *costGrid) findDips(cost model.Cost) {
	g.points = g.points[:0]
	n, cell := g.grid.Points, g.grid.Cell()
	for first := 0; first < len(g.values); first += n {
		q := g.values[first:][:n]
		for j, v := range q {
			before, after := q[max(j-1, 1-j)], q[min(j+1, 2*n-3-j)] // an end has one neighbour
			if before+after > 2*narrowDip*v && v <= before && v < after {
				g.points = append(g.points, model.Line{At: model.Point{g.grid.Frequency(first + j)}})
			}
		}
	}
	known := len(g.dips)
	for part := range slices.Chunk(g.points, 256) {
		g.jets = vec.Resize(g.jets, len(part))
		for range 4 {
			cost.Jets(g.jets, part, &g.scratch)
			for i, q := range g.jets {
				if f := &part[i].At[0]; q.Curvature[0] > 0 {
					*f = g.grid.Wrap(g.grid.Limit(*f, *f-max(-cell, min(cell, q.Slope[0]/q.Curvature[0]))))
				}
			}
		}
		for i, p := range part {
			reach := 0.1 * min(cell, math.Sqrt(math.Abs(g.jets[i].Value/g.jets[i].Curvature[0])))
			if !slices.ContainsFunc(g.dips[:known], func(f float64) bool { return math.Abs(f-p.At[0]) < reach }) {
				g.dips = append(g.dips, p.At[0])
			}
		}
	}
}
