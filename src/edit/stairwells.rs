//! Repeating stairs, ramps and escalators over many storeys.

use super::Direction;
use crate::scene::{Item, LevelId, Link, Scene, limits, to_millimetre};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Repeat {
    pub times: usize,
    pub direction: Direction,
    /// Whether the levels that have to be copied take their crowds along.
    pub with_crowds: bool,
}

impl Scene {
    /// Repeats the links with these indices, each time from the level where they ended, and returns how many links
    /// that adds. Where there is no level to lead to, the one that the original leads to is copied. A lift that stops
    /// there stops at the copy too, and the lifts among `links` stop at every level that is reached.
    pub fn repeat_links(&mut self, links: &[usize], repeat: Repeat) -> usize {
        let walkways: Vec<(String, Link)> = links
            .iter()
            .map(|&index| self.links[index].clone())
            .filter(|(_, link)| self.rise_of(link).is_some())
            .collect();
        let mut originals = self.levels_going(repeat.direction);
        originals.retain(|level| walkways.iter().any(|(_, link)| link.levels().contains(&self.level_name(*level))));
        let Some(mut start) = originals.last().copied() else { return 0 };
        let before = self.links.len();
        for _ in 0..repeat.times {
            if self.levels.len() + originals.len() > limits::LEVELS + 1
                || self.links.len() + walkways.len() > limits::LINKS
            {
                break;
            }
            // The level that stands for each of the originals this time.
            let mut reached = vec![start];
            for pair in originals.windows(2) {
                start = self.next_storey(start, [pair[0], pair[1]], links, repeat);
                reached.push(start);
            }
            for (name, link) in &walkways {
                let mut copy = link.clone();
                for end in copy.levels_mut() {
                    let position = originals.iter().position(|level| self.level_name(*level) == end);
                    *end = self.level_name(reached[position.unwrap_or(0)]).to_owned();
                }
                if self.links.iter().all(|(_, other)| *other != copy) {
                    self.add_link(name, copy);
                }
            }
        }
        self.links.len() - before
    }

    /// The level that is to `start` what the second of a pair is to the first, with the lifts extended to it.
    fn next_storey(
        &mut self,
        start: LevelId,
        [first, second]: [LevelId; 2],
        links: &[usize],
        repeat: Repeat,
    ) -> LevelId {
        let rise = self.elevation_of(second) - self.elevation_of(first);
        // A nearer level is some other stair's landing.
        let existing = self.level_beyond(self.elevation_of(start) + 0.6 * rise, repeat.direction);
        let level = existing.unwrap_or_else(|| {
            let is_wanted = |item| repeat.with_crowds && matches!(item, Item::Crowd(_));
            self.copy_level_to(second, to_millimetre(self.elevation_of(start) + rise), is_wanted)
        });
        let [original, name] = [second, level].map(|level| self.level_name(level).to_owned());
        for (index, (_, link)) in self.links.iter_mut().enumerate() {
            if let Link::Lift { levels, .. } = link
                && (links.contains(&index) || (existing.is_none() && levels.contains(&original)))
                && !levels.contains(&name)
            {
                levels.insert(if repeat.direction == Direction::Up { levels.len() } else { 0 }, name.clone());
            }
        }
        level
    }
}
