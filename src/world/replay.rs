//! A trajectory file as the one crowd of a scene.

use std::{cmp::Reverse, collections::BinaryHeap, ops::RangeInclusive, sync::Arc};

use super::{Crowd, GroupSizes, Inflow, Region, World, states};
use crate::{
    footage::{Calibration, Footage},
    scene::{self, Fault, Place, Scene},
    sim::{STEPS_PER_SECOND, steps_to_reach},
};

#[derive(Debug)]
pub(crate) struct ReplayTracks {
    pub footage: Arc<Footage>,
    /// For each slot, the walks that take turns in it: their steps and their index.
    pub slots: Vec<Vec<(RangeInclusive<u32>, usize)>>,
}

impl ReplayTracks {
    fn of(footage: Arc<Footage>) -> Self {
        let steps =
            |[first, last]: [f64; 2]| steps_to_reach(first)..=(last * f64::from(STEPS_PER_SECOND) + 1e-6) as u32;
        let mut walks: Vec<_> = footage
            .walks
            .iter()
            .map(|walk| steps(walk.span()))
            .zip(0..)
            .filter(|(steps, _)| !steps.is_empty())
            .collect();
        walks.sort_by_key(|(steps, _)| *steps.start());
        let (mut slots, mut ends) = (Vec::<Vec<_>>::new(), BinaryHeap::<Reverse<(u32, usize)>>::new());
        for (steps, walk) in walks {
            // A step's rest between two keeps trails from joining them.
            let free = ends
                .peek()
                .filter(|Reverse((end, _))| end + 1 < *steps.start())
                .is_some()
                .then(|| ends.pop())
                .flatten();
            let slot = free.map_or(slots.len(), |Reverse((_, slot))| slot);
            slots.resize_with(slots.len().max(slot + 1), Vec::new);
            ends.push(Reverse((*steps.end(), slot)));
            slots[slot].push((steps, walk));
        }
        Self { footage, slots }
    }
}

impl World {
    pub(super) fn cast_footage(&mut self) -> Result<(), Fault> {
        let Some(scene::Replay { file, unit, fps, columns }) = &self.scene.replay else { return Ok(()) };
        let place = Place::of("replay");
        let columns = columns.as_deref().map(str::parse).transpose();
        let columns = columns.map_err(|cause: String| place.then("columns").fault(cause))?;
        let footage = Footage::load(&self.source.folder().join(file), Calibration { unit: *unit, fps: *fps, columns });
        let cast = ReplayTracks::of(footage.map_err(|cause| place.then("file").fault(cause))?);
        let ([low, high], speed) = (cast.footage.bounds, cast.footage.mean_speed());
        if low.cmplt(self.origin).any() || high.cmpgt(self.to_user(self.size)).any() {
            return Err(place.fault(format!(
                "the people walk from ({:.1}, {:.1}) to ({:.1}, {:.1}), far off the floor: enlarge it, or check the unit",
                low.x, low.y, high.x, high.y
            )));
        }
        if speed > f64::from(scene::limits::SPEED) {
            self.warnings.push(place.fault(format!(
                "people move at {speed:.0} m/s on average: check the unit, the frame rate and the columns"
            )));
        }
        let stand_in = Scene { crowds: vec![scene::Crowd::default()], ..Scene::default() };
        let (mut states, mut entries) = states::compile(&stand_in)?;
        states.iter_mut().for_each(|state| (state.layers, state.leaves) = (Vec::new(), true));
        self.crowds = vec![Crowd {
            name: "recorded".into(),
            color: super::crowd_color(&stand_in, 0),
            entries: entries.remove(0),
            goals: Vec::new(),
            start: Region::Points(Vec::new()),
            inflow: Inflow::Stream { rate: 0.0, count: Some(cast.slots.iter().map(Vec::len).sum::<usize>() as u32) },
            groups: GroupSizes(1, 1),
            capacity: cast.slots.len() as u32,
        }];
        (self.states, self.replay) = (states, Some(cast));
        Ok(())
    }
}
