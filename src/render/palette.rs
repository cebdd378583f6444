//! The view's colours, as sRGB bytes. Targets are not sRGB-encoded, so these reach the screen as they are.

pub(crate) type Rgb = [u8; 3];

pub(crate) const BACKDROP: Rgb = [15, 17, 22];
pub(super) const GROUND: Rgb = [30, 34, 43];
pub(super) const OBSTACLE: Rgb = [74, 81, 97];
pub(super) const WALL: Rgb = [138, 147, 166];
pub(crate) const GOAL: Rgb = [110, 214, 160];

/// Samples of the viridis and inferno scales by van der Walt and Smith (CC0), without their darkest ends.
/// Lightness rises along both, so they read the same to colour-blind eyes.
pub(crate) const SPEED: Scale = Scale {
    title: "Speed, m/s",
    top: 2.0,
    stops: [[72, 64, 140], [49, 104, 142], [33, 145, 140], [53, 183, 121], [144, 215, 67], [253, 231, 37]],
};
pub(crate) const DENSITY: Scale = Scale {
    title: "People per m²",
    top: 6.0,
    stops: [[66, 44, 130], [128, 40, 120], [188, 55, 84], [237, 105, 37], [251, 182, 26], [252, 255, 164]],
};

/// Colours for values from 0 to `top`.
pub(crate) struct Scale {
    pub title: &'static str,
    pub top: f32,
    pub stops: [Rgb; 6],
}

impl Scale {
    /// A WGSL function from a value to its colour.
    pub(super) fn wgsl(&self, name: &str) -> String {
        let stops = self.stops.map(|stop| format!("{:#x}u", packed(stop, 255))).join(", ");
        format!("fn {name}(value: f32) -> vec3f {{ return along_scale(array({stops}), value / {:?}); }}\n", self.top)
    }
}

/// As `unpack4x8unorm` reads it.
pub(super) fn packed([red, green, blue]: Rgb, alpha: u8) -> u32 {
    u32::from_le_bytes([red, green, blue, alpha])
}
