//! Constants that are declared once, for both Rust and WGSL.

/// Declares Rust constants, and a function `wgsl_constants` that declares them under the same names in WGSL.
macro_rules! declare_constants {
    ($($(#[$meta:meta])* $name:ident: $kind:ty = $value:expr;)+) => {
        $($(#[$meta])* pub(crate) const $name: $kind = $value;)+

        pub(crate) fn wgsl_constants() -> String {
            $crate::gpu::shared_constants!($($name: $kind),+)
        }
    };
}
pub(crate) use declare_constants;
