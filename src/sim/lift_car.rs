//! Where a lift's car is, and what it is doing. `planning` moves it on.

use super::seconds;
use crate::world::{Building, Lift};

/// In m/s².
const ACCELERATION: f32 = 1.0;
/// How long its doors take to open, and to close, in seconds.
pub(super) const DOOR_SECONDS: f32 = 2.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum CarPhase {
    /// With shut doors and nobody to fetch.
    Idle,
    Opening,
    Open,
    Closing,
    /// From this stop.
    Moving(usize),
    /// In a replay: at this elevation, in metres.
    Recorded(f32),
}

/// Stops are indices into `Lift::stops`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct LiftCar {
    /// The index of its lift among the building's links.
    pub link: usize,
    /// Where it stands, or is going.
    pub stop: usize,
    pub phase: CarPhase,
    /// The step in which its phase began. With open doors, that in which someone last got in or out.
    pub(super) since: u32,
    pub(super) is_going_up: bool,
    /// For each stop, the step since which people have waited there and none has got in.
    pub(super) calls: Vec<Option<u32>>,
}

/// The seconds of a trip of so many metres.
pub(super) fn trip_seconds(lift: &Lift, metres: f32) -> f32 {
    let top_speed = lift.speed.min((metres * ACCELERATION).sqrt()).max(1e-3);
    metres / top_speed + top_speed / ACCELERATION
}

impl LiftCar {
    /// One for each lift, at the stop that is nearest to 0 m.
    pub(super) fn all(building: &Building) -> Vec<Self> {
        let car = |(link, lift): (usize, &Lift)| {
            let height = |stop: &usize| building.levels[lift.stops[*stop]].elevation.abs();
            let stop = (0..lift.stops.len()).min_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(0);
            Self { link, stop, phase: CarPhase::Idle, since: 0, is_going_up: true, calls: vec![None; lift.stops.len()] }
        };
        building.lifts().map(car).collect()
    }

    /// The seconds for which it has been in its phase, at a simulated time.
    pub(super) fn seconds_in_phase(&self, time: f64) -> f32 {
        (time - seconds(self.since)).max(0.0) as f32
    }

    /// Of its floor, in metres, at a simulated time in its phase.
    pub fn elevation(&self, building: &Building, time: f64) -> f32 {
        let lift = building.lift(self.link);
        let at = |stop: usize| building.levels[lift.stops[stop]].elevation;
        let from = match self.phase {
            CarPhase::Moving(from) => from,
            CarPhase::Recorded(elevation) => return elevation,
            _ => return at(self.stop),
        };
        let metres = (at(self.stop) - at(from)).abs();
        let whole = trip_seconds(lift, metres);
        let elapsed = self.seconds_in_phase(time).min(whole);
        // The second half of a trip mirrors the first.
        let mirrored = elapsed.min(whole - elapsed);
        let speeding_up = mirrored.min(lift.speed / ACCELERATION);
        let covered = ACCELERATION * speeding_up * (mirrored - speeding_up / 2.0);
        let covered = if elapsed < whole / 2.0 { covered } else { metres - covered };
        at(from) + covered.copysign(at(self.stop) - at(from))
    }

    /// From 0 for shut to 1, at a simulated time in its phase.
    pub fn door_opening(&self, time: f64) -> f32 {
        let moved = (self.seconds_in_phase(time) / DOOR_SECONDS).min(1.0);
        match self.phase {
            CarPhase::Idle | CarPhase::Moving(_) | CarPhase::Recorded(_) => 0.0,
            CarPhase::Opening => moved,
            CarPhase::Open => 1.0,
            CarPhase::Closing => 1.0 - moved,
        }
    }
}
