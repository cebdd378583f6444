//! A trajectory file as the one crowd of a scene.

use std::{cmp::Reverse, collections::BinaryHeap, ops::RangeInclusive, path::Path, sync::Arc};

use glam::DVec2;

use super::{CompiledState, Crowd, GroupSizes, Inflow, Region, crowd_color, states};
use crate::{
    scene::{self, Fault, Scene, ScenePath, limits},
    timestep::{STEPS_PER_SECOND, steps_to_reach},
    trajectories::{ReadOptions, Trajectories},
};

/// Recorded tracks, shared out among as few slots as will hold them.
#[derive(Debug)]
pub(crate) struct ReplayTracks {
    pub trajectories: Arc<Trajectories>,
    /// For each slot, the tracks that take turns in it.
    pub slots: Vec<Vec<ScheduledTrack>>,
}

#[derive(Debug)]
pub(crate) struct ScheduledTrack {
    /// Among the file's tracks.
    pub index: usize,
    /// Those in which its person is present.
    pub steps: RangeInclusive<u32>,
}

impl ReplayTracks {
    /// `bounds` are the south-west and north-east corners of the world, in the user's coordinates.
    pub(super) fn load(
        scene::Replay { file, unit, fps, columns }: &scene::Replay,
        folder: &Path,
        bounds: [DVec2; 2],
        warnings: &mut Vec<Fault>,
    ) -> Result<Self, Fault> {
        let place = ScenePath::of("replay");
        let columns = columns.as_deref().map(str::parse).transpose();
        let columns = columns.map_err(|cause: String| place.then("columns").fault(cause))?;
        let trajectories = Trajectories::load(&folder.join(file), ReadOptions { unit: *unit, fps: *fps, columns });
        let trajectories = trajectories.map_err(|cause| place.then("file").fault(cause))?;
        let [low, high] = trajectories.bounds;
        if low.cmplt(bounds[0]).any() || high.cmpgt(bounds[1]).any() {
            return Err(place.fault(format!(
                "the people walk from ({:.1}, {:.1}) to ({:.1}, {:.1}), far off the floor: enlarge it, or check the unit",
                low.x, low.y, high.x, high.y
            )));
        }
        let speed = trajectories.mean_speed();
        if speed > f64::from(limits::SPEED) {
            warnings.push(place.fault(format!(
                "people move at {speed:.0} m/s on average: check the unit, the frame rate and the columns"
            )));
        }
        Ok(Self { slots: schedule(&trajectories), trajectories })
    }

    /// A crowd and its states that stand for the recorded people, so that views and counters need no special case.
    pub(super) fn as_crowd(&self) -> Result<(Crowd, Vec<CompiledState>), Fault> {
        let stand_in = Scene { crowds: vec![scene::Crowd::default()], ..Scene::default() };
        let (mut states, mut kinds) = states::compile(&stand_in)?;
        for state in &mut states {
            state.layers.clear();
            state.leaves = true;
        }
        let crowd = Crowd {
            name: "recorded".into(),
            color: crowd_color(&stand_in, 0),
            kinds: kinds.remove(0),
            goals: Vec::new(),
            start: Region::Points(Vec::new()),
            inflow: Inflow::Stream { rate: 0.0, count: Some(self.slots.iter().map(Vec::len).sum::<usize>() as u32) },
            groups: GroupSizes::ALONE,
            capacity: self.slots.len() as u32,
        };
        Ok((crowd, states))
    }
}

/// Gives each track, in the order of their beginnings, the slot that has been free the longest.
fn schedule(trajectories: &Trajectories) -> Vec<Vec<ScheduledTrack>> {
    let steps = |[first, last]: [f64; 2]| steps_to_reach(first)..=(last * f64::from(STEPS_PER_SECOND) + 1e-6) as u32;
    let tracks = trajectories
        .tracks
        .iter()
        .enumerate()
        .map(|(index, track)| ScheduledTrack { index, steps: steps(track.span()) });
    let mut tracks: Vec<_> = tracks.filter(|track| !track.steps.is_empty()).collect();
    tracks.sort_by_key(|track| *track.steps.start());
    let mut slots: Vec<Vec<ScheduledTrack>> = Vec::new();
    // The last step of each slot's latest track, with the slot.
    let mut ends = BinaryHeap::<Reverse<(u32, usize)>>::new();
    for track in tracks {
        let slot = match ends.peek() {
            // An empty step between two people keeps trails from joining them.
            Some(&Reverse((end, slot))) if end + 1 < *track.steps.start() => {
                ends.pop();
                slot
            }
            _ => {
                slots.push(Vec::new());
                slots.len() - 1
            }
        };
        ends.push(Reverse((*track.steps.end(), slot)));
        slots[slot].push(track);
    }
    slots
}
