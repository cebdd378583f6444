//! The shortest line through a row of edges, by Lee and Preparata's funnel algorithm.

use glam::Vec2;

use crate::world::Segment;

/// Paths keep this many metres from the ends of an edge, or this share of a short one.
const WALL_MARGIN: f32 = 0.7;
const WALL_MARGIN_SHARE: f32 = 0.4;

/// A way over the navigation mesh. It can be used again, which saves allocating.
#[derive(Debug, Default)]
pub(crate) struct MeshPath {
    /// The right and the left end of each edge that it crosses.
    crossings: Vec<[Vec2; 2]>,
    /// The start, and after `pull_taut` each bend and the end.
    points: Vec<Vec2>,
}

impl MeshPath {
    pub(super) fn begin(&mut self, start: Vec2) {
        self.crossings.clear();
        self.points.clear();
        self.points.push(start);
    }

    /// The edge runs from the walker's right to their left.
    pub(super) fn cross(&mut self, edge: Segment) {
        let along = edge.end - edge.start;
        let margin = along * (WALL_MARGIN / along.length()).min(WALL_MARGIN_SHARE);
        self.crossings.push([edge.start + margin, edge.end - margin]);
    }

    pub(super) fn pull_taut(&mut self, end: Vec2) {
        self.crossings.push([end; 2]);
        let mut apex = self.points[0];
        // The right and the left side of the funnel, each with the index of its crossing.
        let mut sides = [(apex, 0); 2];
        let mut index = 0;
        while index < self.crossings.len() {
            for (side, inwards) in [(0, 1.0), (1, -1.0)] {
                let point = self.crossings[index][side];
                let turn_from = |other: Vec2| inwards * (other - apex).perp_dot(point - apex);
                if turn_from(sides[side].0) < 0.0 {
                    continue;
                }
                let opposite = sides[1 - side];
                if turn_from(opposite.0) <= 0.0 {
                    sides[side] = (point, index);
                    continue;
                }
                // One side has swung past the other, so the path bends there.
                (apex, index) = opposite;
                self.points.push(apex);
                sides = [opposite; 2];
                break;
            }
            index += 1;
        }
        self.points.push(end);
        self.points.dedup();
    }

    /// From the start to the end.
    pub fn points(&self) -> &[Vec2] {
        &self.points
    }

    /// In metres.
    pub fn length(&self) -> f32 {
        self.points.windows(2).map(|pair| pair[0].distance(pair[1])).sum()
    }

    /// A unit vector, or zero for a path of no length.
    pub fn first_direction(&self) -> Vec2 {
        /// A nearer bend, in metres, only takes the path off a wall.
        const LOOKAHEAD: f32 = 1.0;
        let start = self.points[0];
        let aim = self.points.iter().find(|point| point.distance(start) > LOOKAHEAD).or(self.points.last());
        aim.map_or(Vec2::ZERO, |aim| (*aim - start).normalize_or_zero())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_bends_only_where_an_edge_is_in_the_way() {
        let upright = |x: f32, from: f32, to: f32| Segment { start: Vec2::new(x, from), end: Vec2::new(x, to) };
        let mut path = MeshPath::default();
        path.begin(Vec2::ZERO);
        for edge in [upright(2.0, -9.0, 9.0), upright(4.0, 2.3, 9.0), upright(6.0, -9.0, 9.0), upright(8.0, -9.0, -1.3)]
        {
            path.cross(edge);
        }
        path.pull_taut(Vec2::new(12.0, 0.0));
        let expected = [(0.0, 0.0), (4.0, 3.0), (8.0, -2.0), (12.0, 0.0)].map(Vec2::from);
        assert_eq!(path.points().len(), expected.len(), "{:?}", path.points());
        assert!(path.points().iter().zip(expected).all(|(point, expected)| point.distance(expected) < 1e-5));
    }
}
