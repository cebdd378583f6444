//! People who keep together. A group has slots side by side, so a person's slot says who else is in it.

use std::ops::Range;

use glam::Vec2;

use super::{Crowd, PointGrid, Region, World};
use crate::random::Rng;

/// The fewest and the most people in a group. The sizes take turns, from the smallest up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct GroupSizes {
    pub smallest: u32,
    pub largest: u32,
}

impl GroupSizes {
    pub const ALONE: Self = Self { smallest: 1, largest: 1 };

    /// The numbers of those in one group with the crowd's `number`th of `count`. Twin of `group_of` in `person.wgsl`.
    pub fn group_of(self, number: u32, count: u32) -> Range<u32> {
        let cycle = (self.smallest + self.largest) * (self.largest - self.smallest + 1) / 2;
        let mut first = number - number % cycle;
        let mut size = self.smallest;
        while first + size <= number {
            first += size;
            size += 1;
        }
        first..count.min(first + size)
    }
}

/// Where the members of a group may be placed.
pub(crate) struct FreeGround<'world> {
    pub world: &'world World,
    pub crowd: &'world Crowd,
    pub region: &'world Region,
    pub taken: &'world PointGrid,
    /// The least distance between two people, in metres.
    pub room: f32,
}

impl FreeGround<'_> {
    /// Fills `group` with `size` free spots: `first`, and others that are each a step from an earlier one. Says whether it found them.
    pub fn fill_group(&self, first: Vec2, size: usize, group: &mut Vec<Vec2>, rng: &mut Rng) -> bool {
        /// After so many misses, a group that is too large for its region spills over.
        const TRIES_INSIDE: u32 = 30;
        /// Members stand this many metres farther apart than they must.
        const SLACK: f32 = 0.15;
        group.clear();
        group.push(first);
        let mut misses = 0;
        while group.len() < size && misses < 4 * TRIES_INSIDE {
            let member = group[(rng.unit() * group.len() as f64) as usize];
            let spot = member + rng.direction() * (self.room + SLACK);
            let is_free = group.iter().all(|other| other.distance(spot) >= self.room)
                && !self.taken.any_within(self.room, spot)
                && (misses >= TRIES_INSIDE || self.region.contains(spot))
                && !self.world.walls.between(member, spot)
                && self.world.can_start_at(&self.crowd.goals, spot);
            group.extend(is_free.then_some(spot));
            misses = if is_free { 0 } else { misses + 1 };
        }
        group.len() == size
    }
}

#[test]
fn sizes_take_turns_and_the_last_group_is_cut_short() {
    let mut groups: Vec<_> =
        (0..13).map(|number| GroupSizes { smallest: 2, largest: 4 }.group_of(number, 13)).collect();
    groups.dedup();
    assert_eq!(groups, [0..2, 2..5, 5..9, 9..11, 11..13]);
    assert_eq!(GroupSizes::ALONE.group_of(7, 9), 7..8);
}
