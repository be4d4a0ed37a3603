// Package cscs solves convex conic programs with SCS, the Splitting Conic Solver, through cgo.
//
// A [Problem] is
//
//	minimise    ½ xᵀPx + cᵀx
//	subject to  Ax + s = b,  s ∈ K
//
// where K is a product of [Cones]. Its dual variable y lies in the dual cone of K and satisfies
// Px + Aᵀy + c = 0. [Solve] solves one problem. A [Workspace] keeps the factorisation for a
// series of problems that differ in b and c, and takes warm starts.
//
// Input is validated before SCS sees it. The package prints nothing, installs no signal handler,
// and stops when its context does.
//
// It needs the build tag scs, and an SCS 3.4 or later that has its default number types, LAPACK
// and its Ctrl-C hooks. Without the tag the package still builds, [Available] is false, and solving
// returns [ErrNotBuilt]. cgo looks for <scs/scs.h> and libscsdir in the compiler's usual places and
// in those named by CGO_CPPFLAGS and CGO_LDFLAGS.
package cscs
