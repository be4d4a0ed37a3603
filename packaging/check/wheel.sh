# Runs inside a minimal system that has Python, with the wheel in /wheel.
. "$(dirname "$0")/common.sh"

! type -P go cc gcc || fail "this system has a compiler"
libraries=$(/sbin/ldconfig -p)
! grep -Ei 'blas|lapack|gfortran|scs' <<<"$libraries" || fail "this system has the libraries above"

cd "$(mktemp -d)"
python3 -m venv venv
venv/bin/pip install --quiet --no-compile --no-cache-dir --only-binary :all: /wheel/*.whl
check_wheel "$PWD/venv"
