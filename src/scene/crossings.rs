//! Limits how often outlines may cross. Repairing them takes time for each crossing, and n corners can make n²
//! crossings.

use geo::{Line, LinesIter, MultiPolygon};
use rstar::{RTree, RTreeObject};

use super::limits;

/// The most pairs of edges that are tested. Long edges side by side, as in a fan, would otherwise take n² tests.
const MOST_PAIRS: usize = 50_000_000;

/// The number of crossings found so far in a scene.
#[derive(Default)]
pub(crate) struct Crossings(usize);

impl Crossings {
    pub fn count_in<'area>(&mut self, areas: impl IntoIterator<Item = &'area MultiPolygon>) -> Result<(), String> {
        self.count(areas.into_iter().flat_map(LinesIter::lines_iter))
    }

    /// Adds the crossings among these edges, and fails once the total passes the limit.
    pub fn count(&mut self, edges: impl Iterator<Item = Line>) -> Result<(), String> {
        let tree = RTree::bulk_load(edges.collect());
        let pairs = tree
            .iter()
            .flat_map(|edge| tree.locate_in_envelope_intersecting(edge.envelope()).map(move |other| (edge, other)));
        // Each crossing is met from both of its edges.
        let crossings = pairs.take(MOST_PAIRS).filter(|(edge, other)| straddles(edge, other) && straddles(other, edge));
        self.0 += crossings.take(2 * limits::CROSSINGS + 2).count() / 2;
        if self.0 > limits::CROSSINGS {
            return Err(format!("outlines cross more than {} times. Are the corners in order?", limits::CROSSINGS));
        }
        Ok(())
    }
}

/// Whether the ends of `other` lie on either side of the line through `edge`.
fn straddles(edge: &Line, other: &Line) -> bool {
    let side = |end: geo::Coord| edge.dx() * (end.y - edge.start.y) - edge.dy() * (end.x - edge.start.x);
    side(other.start) * side(other.end) < 0.0
}
