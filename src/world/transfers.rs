//! Where a floor field passes from one chart of the map to another: across seams, and through lifts.

use std::collections::BTreeMap;

use geo::{Contains, MultiPolygon, indexed::IntervalTreeMultiPolygon};
use glam::Vec2;

use super::{
    Building, FIELD_BLOCK, Seam, Segment, Surface,
    lattice::{GOAL_MARGIN, Lattice},
    shapes::to_coord,
};
use crate::scene::LinkKind;

/// The nodes within so many metres of a seam, or of the middle of a lift's car, are the same on both charts.
const SHARED_DEPTH: f32 = 0.25;
/// What a ride in a lift costs a route, beside half the way along its shaft: the seconds of its doors and of a short wait.
const LIFT_SECONDS: f32 = 25.0;
/// The speed at which those seconds are turned into metres, in m/s.
const WALKING_SPEED: f32 = 1.3;

/// A node's value, plus a cost in metres, is offered to a node of another block.
#[derive(Debug, Clone, Copy)]
pub(super) struct Transfer {
    pub from_node: usize,
    pub to_node: usize,
    pub to_block: usize,
    pub cost: f32,
}

/// Values spread from the goal, so each transfer runs against the way that people go.
#[derive(Debug, Default)]
pub(super) struct Transfers {
    /// By the block that they lead from.
    pub by_block: BTreeMap<usize, Vec<Transfer>>,
    /// These are used only to get where no others do.
    pub last_resort: Vec<Transfer>,
}

/// A short seam in the middle of a lift's car.
fn through_car(middle: Vec2) -> Seam {
    Seam { middle, onwards: Vec2::X, half_width: SHARED_DEPTH, ..Seam::default() }
}

/// The lines along which the lattice must be fine, so that the nodes of two charts match.
pub(super) fn shared_lines(building: &Building) -> impl Iterator<Item = Segment> {
    let cars = building.lifts().flat_map(|(link, lift)| {
        let centres = building.links[link].parts.iter().map(|part| lift.centre + building.charts[part.chart].shift);
        centres.map(|centre| through_car(centre).line())
    });
    building.seams.iter().map(|seam| seam.line()).chain(cars)
}

impl Transfers {
    /// For those who walk wherever they can, and for those who keep to ramps and lifts. `ground` goes on past the seams.
    pub fn of(building: &Building, lattice: &Lattice, ground: &MultiPolygon) -> [Self; 2] {
        let mut all = [Self::default(), Self::default()];
        if building.links.is_empty() {
            return all;
        }
        let [on_foot, step_free] = &mut all;
        let inside = IntervalTreeMultiPolygon::new(ground);
        let between = |seam: Seam, cost: f32| {
            let shift = seam.shift;
            let is_shared = |at: Vec2| {
                seam.depth_of(at).is_some_and(|depth| depth.abs() <= SHARED_DEPTH)
                    && [at, at + shift].iter().all(|at| inside.contains(&to_coord(*at)))
            };
            let blocks = seam.line().cells_near(lattice.grid, FIELD_BLOCK, GOAL_MARGIN);
            let mut found = Vec::new();
            for to_block in blocks {
                let from_block = lattice.block_at(lattice.centre(to_block) + shift);
                let [to, from] = [to_block, from_block].map(|block| lattice.blocks[block]);
                let nodes = to.nodes().zip(from.nodes()).zip(lattice.positions(to_block));
                let shared = nodes.filter(|(_, at)| to.cells == from.cells && is_shared(*at));
                found
                    .extend(shared.map(|((to_node, from_node), _)| {
                        (from_block, Transfer { from_node, to_node, to_block, cost })
                    }));
            }
            found
        };
        for (index, seam) in building.seams.iter().enumerate() {
            let kind = building.links[seam.link as usize].kind;
            if kind == LinkKind::Escalator && index % 2 == 1 {
                continue;
            }
            let transfers = between(*seam, 0.0);
            on_foot.add(&transfers);
            // Someone who has been pushed onto steps still finds their way off them.
            if !kind.has_steps() || building.index.cell_at(seam.middle).is_of_link() {
                step_free.add(&transfers);
            }
        }
        for (link, lift) in building.lifts() {
            let [lowest, highest] = [0, lift.stops.len() - 1].map(|stop| building.levels[lift.stops[stop]].elevation);
            let cost = WALKING_SPEED * (LIFT_SECONDS + (highest - lowest) / 2.0 / lift.speed);
            let centre = |surface: Surface| lift.centre + building.charts[building.chart_of(surface)].shift;
            let in_shaft = centre(Surface::Link(link));
            for at_stop in lift.stops.iter().map(|&level| centre(Surface::Level(level))) {
                for (from, to, cost) in [(at_stop, in_shaft, cost), (in_shaft, at_stop, 0.0)] {
                    let transfers = between(Seam { shift: to - from, ..through_car(from) }, cost);
                    step_free.add(&transfers);
                    on_foot.last_resort.extend(transfers.iter().map(|(_, transfer)| transfer));
                }
            }
        }
        all
    }

    fn add(&mut self, transfers: &[(usize, Transfer)]) {
        for &(from_block, transfer) in transfers {
            self.by_block.entry(from_block).or_default().push(transfer);
        }
    }
}
