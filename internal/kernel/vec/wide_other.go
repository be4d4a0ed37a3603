//go:build !amd64 || purego

package vec

func expWide(_, _ []float64, _, _ float64) int                                         { return 0 }
func weighWide(_, _ []complex128, _ []float64) int                                     { return 0 }
func mixWide(_, _ []complex128, _ *[4]float64) int                                     { return 0 }
func aboveWide([]float64, float64) int                                                 { return 0 }
func powerSumsWide(_ *[MostPowers]Products, _ int, _, _ []complex128, _ []float64) int { return 0 }
func rowButterfliesWide(_, _ []complex128, _ int) int                                  { return 0 }
func observeWide(*Kalman, []Lanes, []float64) int                                      { return 0 }
func innovateWide(*[4]*complex128, *FilterState, []float64, []int32, int) int          { return 0 }
func innovateLanesWide(*[4]*complex128, *FilterState, []Lanes, []int32, int) int       { return 0 }
func adjointWide(*[4]*complex128, *FilterState, []float64, []int32, int) int           { return 0 }
func scatterWide(_, _, _ []complex128, _ []Entry, _, _ int) int                        { return 0 }
