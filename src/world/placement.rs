//! Spreads people over their start areas, evenly but on no lattice, by dart throwing (Poisson disc sampling).

use glam::{UVec2, Vec2};

use super::{Crowd, FreeGround, Region, World};
use crate::{
    random::Rng,
    scene::{Fault, ScenePath},
};

/// The side of a cell of the grid of placed people, in metres.
const CELL: f32 = 0.75;
/// The distances between people, in metres, that a crowd starts by trying, and the least it settles for.
const WIDEST: f32 = 1.5;
const SHOULDER_TO_SHOULDER: f32 = 0.33;
const TIGHTEST: f32 = 0.26;
/// The members of one group need no more distance than this, in metres.
const GROUP_SPACING: f32 = 0.6;
/// The most people that `Points` may put in one cell.
const MOST_STACKED: usize = 24;

/// Points in a uniform grid, to ask whether any is near a spot.
pub(crate) struct PointGrid {
    grid: UVec2,
    /// For each cell its newest spot, and for each spot the one before it there; counted from 1, with 0 for none.
    newest: Vec<u32>,
    spots: Vec<(Vec2, u32)>,
}

impl PointGrid {
    pub fn new(size: Vec2) -> Self {
        let grid = (size / CELL).ceil().as_uvec2();
        Self { grid, newest: vec![0; grid.element_product() as usize], spots: Vec::new() }
    }

    fn cell(&self, spot: Vec2) -> UVec2 {
        (spot / CELL).as_uvec2().min(self.grid - 1)
    }

    fn index(&self, cell: UVec2) -> usize {
        (cell.y * self.grid.x + cell.x) as usize
    }

    fn in_cell(&self, cell: UVec2) -> impl Iterator<Item = Vec2> {
        let entry = |number: u32| Some(self.spots[number.checked_sub(1)? as usize]);
        std::iter::successors(entry(self.newest[self.index(cell)]), move |&(_, before)| entry(before))
            .map(|(spot, _)| spot)
    }

    pub fn add(&mut self, spot: Vec2) {
        let index = self.index(self.cell(spot));
        self.spots.push((spot, self.newest[index]));
        self.newest[index] = self.spots.len() as u32;
    }

    pub fn any_within(&self, distance: f32, spot: Vec2) -> bool {
        let low = self.cell(spot - distance);
        let high = self.cell(spot + distance);
        let near = |other: Vec2| other.distance_squared(spot) < distance * distance;
        (low.y..=high.y).any(|y| (low.x..=high.x).any(|x| self.in_cell(UVec2::new(x, y)).any(near)))
    }

    pub fn clear(&mut self) {
        while let Some((spot, _)) = self.spots.pop() {
            let index = self.index(self.cell(spot));
            self.newest[index] = 0;
        }
    }
}

impl World {
    /// For each crowd that is chosen, where those stand who are there at once.
    pub(crate) fn starting_spots(
        &self,
        seed: u64,
        mut taken: PointGrid,
        is_chosen: impl Fn(usize) -> bool,
    ) -> Result<Vec<Vec<Vec2>>, Fault> {
        let mut order: Vec<usize> = (0..self.crowds.len())
            .filter(|&index| is_chosen(index) && self.crowds[index].present_at_start() > 0)
            .collect();
        // Fixed points go first, so that darts avoid them.
        order.sort_by_key(|&index| !matches!(self.crowds[index].start, Region::Points(_)));
        let mut spots = vec![Vec::new(); self.crowds.len()];
        for index in order {
            let crowd = &self.crowds[index];
            let place = ScenePath::of("crowds").then(index);
            spots[index] = match &crowd.start {
                Region::Points(points) => place_on_points(points, &mut taken).map_err(|point| {
                    let cause =
                        format!("more than {MOST_STACKED} people stand within {CELL} m here: spread the points out");
                    place.then("start").then(0).then(point).fault(cause)
                })?,
                Region::Area { usable, .. } => {
                    self.scatter(crowd, *usable, &mut taken, Rng::new(seed, index as u64)).map_err(|placed| {
                        place.then("count").fault(format!(
                            "only {placed} of these {} people fit in `start`, between the walls and other crowds: \
                             enlarge it, lower the count, or let them in at a `rate`",
                            crowd.capacity
                        ))
                    })?
                }
            };
        }
        Ok(spots)
    }

    /// Places a crowd in its start area of so many m². Fails with the number that fitted.
    fn scatter(&self, crowd: &Crowd, area: f64, taken: &mut PointGrid, mut rng: Rng) -> Result<Vec<Vec2>, usize> {
        let count = crowd.capacity as usize;
        // Darts jam at 0.70 people per distance squared; aiming at 0.5 keeps misses few.
        let mut distance = ((0.5 * area / count as f64).sqrt() as f32).clamp(SHOULDER_TO_SHOULDER, WIDEST);
        let mut spots = Vec::with_capacity(count);
        let mut group = Vec::new();
        let mut misses = 0;
        while spots.len() < count {
            let spot = crowd.start.spot(&mut rng);
            let size = crowd.groups.group_of(spots.len() as u32, crowd.capacity).len();
            let ground =
                FreeGround { world: self, crowd, region: &crowd.start, taken, room: distance.min(GROUP_SPACING) };
            if !taken.any_within(distance, spot)
                && self.can_start_at(&crowd.goals, spot)
                && ground.fill_group(spot, size, &mut group, &mut rng)
            {
                group.iter().for_each(|spot| taken.add(*spot));
                spots.extend(&group);
                misses = 0;
                continue;
            }
            misses += 1;
            if distance > TIGHTEST && misses > 100 {
                distance = (distance * 0.95).max(TIGHTEST);
                misses = 0;
            } else if misses > 50_000 / size {
                return Err(spots.len());
            }
        }
        Ok(spots)
    }
}

/// Places people on fixed points. Fails with the index of a point where too many are stacked.
fn place_on_points(points: &[Vec2], taken: &mut PointGrid) -> Result<Vec<Vec2>, usize> {
    for (index, &point) in points.iter().enumerate() {
        if taken.in_cell(taken.cell(point)).count() >= MOST_STACKED {
            return Err(index);
        }
        taken.add(point);
    }
    Ok(points.to_vec())
}
