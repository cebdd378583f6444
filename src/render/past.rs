//! Layers that show the past, which they take in from the timeline's snapshots.
//!
//! So they cost nothing until shown, can then catch up on all that the timeline remembers, and follow a rewind.

use std::sync::Arc;

use glam::UVec2;
use wgpu::Buffer;

use super::{
    Layer,
    canvas::{Canvas, Sight},
};
use crate::{
    Error, World,
    gpu::{Gpu, Start},
    sim::{Person, Snapshot},
};

/// What a picture may know of the run so far.
#[derive(Clone, Copy)]
pub(crate) struct Past<'run> {
    pub snapshots: &'run [Arc<Snapshot>],
    /// One slot in so many is drawn.
    pub stride: u32,
    /// The most snapshots to take in for one picture.
    pub effort: usize,
}

pub(super) trait Recalling: Layer {
    /// How many of the latest snapshots matter.
    const DEPTH: usize = usize::MAX;

    /// Adds the people in the buffer that the layer was made with, after forgetting everything if `start` says so.
    fn take_in(&self, canvas: &Canvas, encoder: &mut wgpu::CommandEncoder, start: Start);

    /// Comes before `take_in`, with the snapshot's time.
    fn note_time(&mut self, _canvas: &Canvas, _seconds: f32) {}
}

pub(super) struct Recall<Kind> {
    pub layer: Kind,
    people: Buffer,
    /// The latest snapshot taken in.
    latest: Option<Arc<Snapshot>>,
}

impl<Kind: Recalling> Recall<Kind> {
    pub fn new(canvas: &Canvas, make: impl FnOnce(&Buffer) -> Result<Kind, Error>) -> Result<Self, Error> {
        let people = canvas.gpu.zeroed::<Person>("the people", canvas.buffers.slots as usize)?;
        Ok(Self { layer: make(&people)?, people, latest: None })
    }

    /// Takes in the snapshots up to a moment, and says whether that was all of them.
    pub fn catch_up(&mut self, canvas: &Canvas, past: Past, seconds: f64) -> Result<bool, Error> {
        let due = &past.snapshots
            [..past.snapshots.partition_point(|snapshot| crate::sim::seconds(snapshot.steps) <= seconds + 1e-6)];
        // What was taken in stands if it is still part of this run's past, or older than all that is remembered.
        self.latest.take_if(|latest| {
            due.first().is_some_and(|first| first.steps <= latest.steps)
                && !due.iter().any(|due| Arc::ptr_eq(due, latest))
        });
        let first_new =
            self.latest.as_ref().map_or(0, |latest| due.partition_point(|snapshot| snapshot.steps <= latest.steps));
        let new = &due[first_new.max(due.len().saturating_sub(Kind::DEPTH))..];
        for snapshot in new.iter().take(past.effort) {
            snapshot.copy_people(&canvas.gpu, past.stride, &self.people)?;
            self.layer.note_time(canvas, crate::sim::seconds(snapshot.steps) as f32);
            let start = if self.latest.replace(snapshot.clone()).is_some() { Start::AsLeft } else { Start::Cleared };
            canvas.gpu.submit(|encoder| self.layer.take_in(canvas, encoder, start))?;
        }
        Ok(new.len() <= past.effort)
    }
}

/// A texture that spans the whole scene.
pub(super) struct Sheet {
    pub size: UVec2,
    pub texture: wgpu::TextureView,
    pub sight: Buffer,
}

impl Sheet {
    /// With texels of `texel` metres, or larger ones if a side would have more than `most`.
    pub fn new(gpu: &Gpu, world: &World, texel: f32, most: u32, format: wgpu::TextureFormat) -> Result<Self, Error> {
        let size = (world.size / texel.max(world.size.max_element() / most as f32)).ceil().as_uvec2();
        Ok(Self {
            size,
            texture: gpu.texture("a map of the past", size, format)?,
            sight: gpu.uniform("a map of the past", &Sight::of_sheet(world.size, size))?,
        })
    }
}
