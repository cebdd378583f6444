//! A line with corners, measured along its length.

use glam::Vec2;

/// Each corner with the metres up to it; at least one.
#[derive(Debug)]
pub(crate) struct Polyline(Vec<(Vec2, f32)>);

impl Polyline {
    pub fn new(corners: impl IntoIterator<Item = Vec2>) -> Self {
        let mut measured: Vec<(Vec2, f32)> = Vec::new();
        for corner in corners {
            match measured.last() {
                Some(&(last, so_far)) if so_far + last.distance(corner) > so_far => {
                    measured.push((corner, so_far + last.distance(corner)))
                }
                Some(_) => {}
                None => measured.push((corner, 0.0)),
            }
        }
        Self(measured)
    }

    pub fn length(&self) -> f32 {
        self.0[self.0.len() - 1].1
    }

    pub fn is_closed(&self) -> bool {
        self.0.len() > 2 && self.0[0].0 == self.0[self.0.len() - 1].0
    }

    /// Past its ends a closed line goes round again, and an open one straight on.
    pub fn at(&self, metres: f32) -> Vec2 {
        if let [(only, _)] = self.0[..] {
            return only;
        }
        let metres = if self.is_closed() { metres.rem_euclid(self.length()) } else { metres };
        let next = self.0.partition_point(|(_, so_far)| *so_far <= metres).clamp(1, self.0.len() - 1);
        let (start, before) = self.0[next - 1];
        let (end, after) = self.0[next];
        start.lerp(end, (metres - before) / (after - before))
    }
}
