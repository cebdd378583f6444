//! Chooses the instruction set at run time. The models' vector code is compiled once for each.

use fearless_simd::Level;

/// The widest that this machine has. `ELBOWROOM_SIMD` can name a narrower one, to measure it.
pub(in crate::sim) fn chosen() -> Level {
    let wanted = std::env::var("ELBOWROOM_SIMD").unwrap_or_default();
    available().into_iter().find(|level| name_of(*level).eq_ignore_ascii_case(&wanted)).unwrap_or_else(Level::new)
}

/// Every one that this machine has.
pub(in crate::sim) fn available() -> Vec<Level> {
    let levels = [Level::new(), Level::baseline()].into_iter();
    #[cfg(target_arch = "x86_64")]
    let levels =
        levels.chain(Level::new().as_avx2().map(Level::Avx2)).chain(Level::new().as_sse4_2().map(Level::Sse4_2));
    levels.collect()
}

pub(in crate::sim) fn name_of(level: Level) -> String {
    format!("{level:?}").split('(').next().unwrap_or_default().to_uppercase()
}
