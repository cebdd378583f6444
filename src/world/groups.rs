//! People who keep together. A group has slots side by side, so a person's slot says who their mates are.

use std::ops::Range;

use glam::Vec2;

use super::{Crowd, PointGrid, Region, World};
use crate::random::Rng;

/// The fewest and the most in a group. The sizes take turns, from the smallest up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct GroupSizes(pub u32, pub u32);

impl GroupSizes {
    /// The numbers of those in one group with the crowd's `number`th of `count`. Twin of `group_of` in `common.wgsl`.
    pub fn group_of(self, number: u32, count: u32) -> Range<u32> {
        let Self(fewest, most) = self;
        let round = (fewest + most) * (most - fewest + 1) / 2;
        let (mut first, mut size) = (number - number % round, fewest);
        while first + size <= number {
            (first, size) = (first + size, size + 1);
        }
        first..count.min(first + size)
    }
}

impl World {
    /// Adds free spots to the one in `group` until there are `size`, each a step from another. Says whether it found them.
    pub(crate) fn gather(
        &self,
        (crowd, region): (&Crowd, &Region),
        group: &mut Vec<Vec2>,
        size: usize,
        (taken, room): (&PointGrid, f32),
        rng: &mut Rng,
    ) -> bool {
        // A group that is too large for its start area spills over.
        const TRIES_INSIDE: u32 = 30;
        let mut misses = 0;
        while group.len() < size && misses < 4 * TRIES_INSIDE {
            let mate = group[(rng.unit() * group.len() as f64) as usize];
            let spot = mate + rng.direction() * (room + 0.15);
            let is_free = group.iter().all(|other| other.distance(spot) >= room)
                && !taken.any_within(room, spot)
                && (misses >= TRIES_INSIDE || region.contains(spot))
                && !self.walls.between(mate, spot)
                && self.start_problem(&crowd.goals, spot).is_none();
            group.extend(is_free.then_some(spot));
            misses = if is_free { 0 } else { misses + 1 };
        }
        group.len() == size
    }
}

#[test]
fn sizes_take_turns_and_the_last_group_is_cut_short() {
    let mut groups: Vec<_> = (0..13).map(|number| GroupSizes(2, 4).group_of(number, 13)).collect();
    groups.dedup();
    assert_eq!(groups, [0..2, 2..5, 5..9, 9..11, 11..13]);
    assert_eq!(GroupSizes(1, 1).group_of(7, 9), 7..8);
}
