//! The H.264 level that a stream needs, by which a player judges whether it can decode it.
//!
//! OpenH264 knows none past 5.2, and declares one before it has seen what the frames cost.

use glam::UVec2;

const MACROBLOCK: u32 = 16;

/// A row of table A-1 of the standard, for the baseline profile.
struct LevelLimits {
    /// Ten times the level.
    code: u8,
    macroblocks_a_second: u64,
    macroblocks: u64,
    kilobits_a_second: u64,
    buffer_kilobits: u64,
}

const fn row(
    code: u8,
    macroblocks_a_second: u64,
    macroblocks: u64,
    kilobits_a_second: u64,
    buffer_kilobits: u64,
) -> LevelLimits {
    LevelLimits { code, macroblocks_a_second, macroblocks, kilobits_a_second, buffer_kilobits }
}

const LEVELS: [LevelLimits; 17] = [
    row(12, 6_000, 396, 384, 1_000),
    row(13, 11_880, 396, 768, 2_000),
    row(20, 11_880, 396, 2_000, 2_000),
    row(21, 19_800, 792, 4_000, 4_000),
    row(22, 20_250, 1_620, 4_000, 4_000),
    row(30, 40_500, 1_620, 10_000, 10_000),
    row(31, 108_000, 3_600, 14_000, 14_000),
    row(32, 216_000, 5_120, 20_000, 20_000),
    row(40, 245_760, 8_192, 20_000, 25_000),
    row(41, 245_760, 8_192, 50_000, 62_500),
    row(42, 522_240, 8_704, 50_000, 62_500),
    row(50, 589_824, 22_080, 135_000, 135_000),
    row(51, 983_040, 36_864, 240_000, 240_000),
    row(52, 2_073_600, 36_864, 240_000, 240_000),
    row(60, 4_177_920, 139_264, 240_000, 240_000),
    row(61, 8_355_840, 139_264, 480_000, 480_000),
    row(62, 16_711_680, 139_264, 800_000, 800_000),
];

/// Tracks which levels' limits a stream has kept to so far.
pub(super) struct LevelTracker {
    /// The levels that still fit, from the lowest. Each has its backlog: the bits that a channel at the level's bit
    /// rate would not have delivered yet.
    candidates: Vec<(&'static LevelLimits, u64)>,
    fps: u64,
    frames: u64,
    bits: u64,
}

impl LevelTracker {
    pub fn of(size: UVec2, fps: u32) -> Self {
        let sides = size.map(|pixels| pixels.div_ceil(MACROBLOCK)).as_u64vec2();
        let fps = u64::from(fps);
        let fits = |level: &&LevelLimits| {
            sides.element_product() <= level.macroblocks
                && sides.element_product() * fps <= level.macroblocks_a_second
                && sides.max_element().pow(2) <= 8 * level.macroblocks
        };
        Self { candidates: LEVELS.iter().filter(fits).map(|level| (level, 0)).collect(), fps, frames: 0, bits: 0 }
    }

    pub fn add_frame(&mut self, bytes: usize) {
        let bits = 8 * bytes as u64;
        self.frames += 1;
        self.bits += bits;
        self.candidates.retain_mut(|(level, backlog)| {
            *backlog = backlog.saturating_sub(1000 * level.kilobits_a_second / self.fps) + bits;
            *backlog <= 1000 * level.buffer_kilobits
        });
    }

    /// Ten times the lowest level that fits. The mean bit rate is checked too, because players hold even a stream that
    /// fits the buffer whole to it.
    pub fn code(&self) -> u8 {
        let keeps_rate = |level: &&LevelLimits| self.bits * self.fps <= 1000 * level.kilobits_a_second * self.frames;
        self.candidates.iter().map(|(level, _)| *level).find(keeps_rate).unwrap_or(&LEVELS[LEVELS.len() - 1]).code
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn code(size: [u32; 2], fps: u32, frame_bytes: impl IntoIterator<Item = usize>) -> u8 {
        let mut levels = LevelTracker::of(size.into(), fps);
        frame_bytes.into_iter().for_each(|bytes| levels.add_frame(bytes));
        levels.code()
    }

    #[test]
    fn the_level_covers_size_shape_and_frame_rate() {
        for (size, fps, level) in [
            ([1280, 720], 30, 31),
            ([1920, 1080], 30, 40),
            ([1920, 1080], 60, 42),
            ([3840, 2160], 30, 51),
            ([3840, 2160], 60, 52),
            ([2160, 3840], 120, 60),
            ([3840, 16], 1, 40),
        ] {
            assert_eq!(code(size, fps, [100]), level, "{size:?} at {fps}");
        }
    }

    #[test]
    fn the_level_covers_the_mean_bit_rate_and_a_burst() {
        // 24 Mbit/s, where level 4 ends at 20.
        assert_eq!(code([1280, 720], 30, [100_000; 30]), 41);
        // Likewise for ten seconds, in a stream whose mean is a tenth of that.
        assert_eq!(code([1280, 720], 30, [100_000; 300].into_iter().chain([0; 2700])), 41);
        assert_eq!(code([1280, 720], 30, [100_000; 10].into_iter().chain([0; 90])), 31);
    }
}
