//go:build scs

// SCS's own versions of its three interrupt hooks install a SIGINT handler without SA_ONSTACK,
// which Go forbids. The linker prefers these, whether SCS is an archive or a shared library.

#include "interrupt.h"

void cscsYield(void);

// One cgo call stays on one thread, so these belong to one solve.
static _Thread_local int32_t *interrupt_flag;
static _Thread_local int32_t *check_count;

void scs_start_interrupt_listener(void) {}

void scs_end_interrupt_listener(void) {}

int scs_is_interrupted(void) {
  if (!interrupt_flag) {
    return 0;
  }
  cscsYield();
  __atomic_add_fetch(check_count, 1, __ATOMIC_SEQ_CST);
  return __atomic_load_n(interrupt_flag, __ATOMIC_SEQ_CST);
}

scs_int cscs_solve(ScsWork *work, ScsSolution *solution, ScsInfo *info, scs_int warm_start,
                   int32_t *interrupt, int32_t *checks) {
  interrupt_flag = interrupt;
  check_count = checks;
  scs_int status = scs_solve(work, solution, info, warm_start);
  interrupt_flag = check_count = 0;
  return status;
}
