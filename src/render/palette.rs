//! The renderer's colours, as sRGB bytes. Render targets do no sRGB encoding, so these reach the screen as they are.

pub(crate) type Rgb = [u8; 3];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub(crate) enum Theme {
    #[default]
    Dark,
    /// On white, for print
    Light,
}

/// A theme's colours for the plan.
pub(crate) struct Palette {
    /// Outside the floor.
    pub backdrop: Rgb,
    pub ground: Rgb,
    pub obstacle: Rgb,
    pub wall: Rgb,
    pub goal: Rgb,
    pub mover: Rgb,
    pub zone: Rgb,
    pub one_way: Rgb,
    /// Stairs, ramps, escalators and lifts.
    pub link: Rgb,
    /// Counting lines and measured areas.
    pub measure: Rgb,
    pub text: Rgb,
}

impl From<Theme> for egui::ThemePreference {
    fn from(theme: Theme) -> Self {
        if theme == Theme::Dark { Self::Dark } else { Self::Light }
    }
}

impl Theme {
    pub const fn palette(self) -> Palette {
        match self {
            Self::Dark => Palette {
                backdrop: [15, 17, 22],
                ground: [34, 39, 49],
                obstacle: [78, 86, 104],
                wall: [138, 147, 166],
                goal: [110, 214, 160],
                mover: [214, 200, 168],
                zone: [176, 150, 240],
                one_way: [250, 218, 96],
                link: [150, 186, 226],
                measure: [255, 170, 214],
                text: [222, 226, 234],
            },
            Self::Light => Palette {
                backdrop: [255, 255, 255],
                ground: [243, 242, 238],
                obstacle: [200, 202, 208],
                wall: [70, 76, 90],
                goal: [16, 130, 82],
                mover: [168, 136, 84],
                zone: [112, 78, 200],
                one_way: [170, 108, 0],
                link: [52, 96, 150],
                measure: [190, 40, 120],
                text: [30, 34, 42],
            },
        }
    }
}

/// For each `Finish` of the building in 3D, its colour in the dark and in the light theme.
pub(super) const FINISHES: [[Rgb; 2]; 10] = [
    [[49, 56, 70], [243, 242, 238]],
    [[104, 114, 136], [214, 215, 219]],
    [[84, 96, 119], [222, 224, 228]],
    [[150, 164, 188], [150, 158, 172]],
    [[150, 162, 184], [150, 158, 172]],
    [[72, 78, 92], [84, 90, 102]],
    [[226, 190, 84], [236, 190, 60]],
    [[214, 200, 168], [214, 186, 134]],
    [[150, 196, 240], [60, 130, 190]],
    [[0, 3, 10], [16, 26, 56]],
];

/// The legend and the colours of `Coloring::Collisions`.
pub(crate) const ATTENTION: [(&str, Rgb); 3] =
    [("attentive", [120, 140, 168]), ("on the phone", [250, 180, 50]), ("near-collision", [255, 56, 88])];

/// Samples of the viridis and inferno scales by van der Walt and Smith (CC0), without their darkest ends.
/// Lightness rises along both, so they read the same to colour-blind eyes.
pub(crate) const SPEED: ColorMap = ColorMap {
    top: 2.0,
    stops: [[72, 64, 140], [49, 104, 142], [33, 145, 140], [53, 183, 121], [144, 215, 67], [253, 231, 37]],
};
pub(crate) const DENSITY: ColorMap = ColorMap {
    top: 6.0,
    stops: [[66, 44, 130], [128, 40, 120], [188, 55, 84], [237, 105, 37], [251, 182, 26], [252, 245, 150]],
};

/// In kilonewtons.
pub(crate) const CONTACT: ColorMap = ColorMap { top: 1.5, ..DENSITY };

/// FEMA's density bands as the CPD paper quotes them: the most m² a person has in each band but the first.
pub(crate) const FEMA_AREAS: [f32; 5] = [2.3, 0.9, 0.5, 0.3, 0.2];
pub(crate) const FEMA_NAMES: [&str; 6] = ["free", "normal", "restricted", "shuffling", "contact", "dangerous"];
/// After ColorBrewer's red-yellow-blue scale, by Cynthia Brewer.
pub(crate) const FEMA: ColorMap = ColorMap {
    top: 5.0,
    stops: [[69, 117, 180], [145, 191, 219], [254, 224, 144], [252, 160, 84], [226, 74, 51], [140, 10, 60]],
};

/// Levels of service A to F, also after ColorBrewer.
pub(crate) const SERVICE: ColorMap = ColorMap {
    top: 5.0,
    stops: [[49, 84, 160], [92, 156, 204], [171, 217, 233], [254, 224, 144], [244, 130, 67], [196, 28, 44]],
};

/// A colour map: evenly spaced colours for the values from 0 to `top`.
pub(crate) struct ColorMap {
    pub top: f32,
    pub stops: [Rgb; 6],
}

impl ColorMap {
    /// A WGSL function from a value to its colour.
    pub(super) fn wgsl(&self, name: &str) -> String {
        let stops = self.stops.map(|stop| format!("{:#x}u", packed(stop, 255))).join(", ");
        format!(
            "fn {name}(value: f32) -> vec3f {{ return sample_color_map(array({stops}), value / {:?}); }}\n",
            self.top
        )
    }
}

/// Packs a colour as WGSL's `unpack4x8unorm` reads it.
pub(super) fn packed([red, green, blue]: Rgb, alpha: u8) -> u32 {
    u32::from_le_bytes([red, green, blue, alpha])
}
