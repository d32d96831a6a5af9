//! Vector instructions, chosen at run time.

/// Runs `work` compiled for the widest vectors that this processor has.
///
/// Only code inlined into `work` gains, so mark it and what it calls `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
