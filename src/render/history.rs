//! Ground layers that show the run's history, which they accumulate from the timeline's snapshots.
//!
//! This way they cost nothing until they are shown, can then catch up on everything that the timeline has kept, and
//! follow a rewind.

use std::sync::Arc;

use glam::UVec2;
use wgpu::Buffer;

use super::{
    GroundLayer,
    context::{RenderContext, ViewUniforms},
};
use crate::{
    Error, World,
    gpu::{Gpu, PassStart},
    sim::{Person, Snapshot},
};

/// The snapshots that the history layers are fed from.
#[derive(Clone, Copy)]
pub(crate) struct RunHistory<'run> {
    pub snapshots: &'run [Arc<Snapshot>],
    /// Only every `stride`th slot is drawn.
    pub stride: u32,
    /// The most snapshots to add in one call, which bounds the time that a frame takes.
    pub max_snapshots: usize,
}

/// A ground layer that is built up from snapshots of the crowd.
pub(super) trait HistoryLayer: GroundLayer {
    /// How many of the latest snapshots affect what is drawn. Older ones are skipped.
    const MAX_SNAPSHOTS: usize = usize::MAX;

    /// Adds the people in the buffer that the layer was created with. With `PassStart::Cleared` it first forgets
    /// everything.
    fn accumulate(&self, context: &RenderContext, encoder: &mut wgpu::CommandEncoder, start: PassStart);

    /// Called before `accumulate`, with the snapshot's simulated time.
    fn set_snapshot_time(&mut self, _context: &RenderContext, _seconds: f32) {}
}

/// Feeds snapshots to a history layer, and starts it again after a rewind.
pub(super) struct HistoryAccumulator<Accumulated> {
    pub layer: Accumulated,
    /// Each snapshot is copied here for the layer to read.
    people: Buffer,
    /// The latest snapshot that has been added.
    latest: Option<Arc<Snapshot>>,
}

impl<Accumulated: HistoryLayer> HistoryAccumulator<Accumulated> {
    pub fn new(
        context: &RenderContext,
        make: impl FnOnce(&Buffer) -> Result<Accumulated, Error>,
    ) -> Result<Self, Error> {
        let people = context.gpu.zeroed::<Person>("the people", context.buffers.slots as usize)?;
        Ok(Self { layer: make(&people)?, people, latest: None })
    }

    /// Adds the snapshots up to `seconds`, and returns whether none is left to add.
    pub fn catch_up(&mut self, context: &RenderContext, history: RunHistory, seconds: f64) -> Result<bool, Error> {
        let due = &history.snapshots
            [..history.snapshots.partition_point(|snapshot| crate::sim::seconds(snapshot.steps) <= seconds + 1e-6)];
        // The layer stays valid if its latest snapshot is still one of these, or is older than all that the timeline
        // keeps.
        self.latest.take_if(|latest| {
            due.first().is_some_and(|first| first.steps <= latest.steps)
                && !due.iter().any(|due| Arc::ptr_eq(due, latest))
        });
        let first_new =
            self.latest.as_ref().map_or(0, |latest| due.partition_point(|snapshot| snapshot.steps <= latest.steps));
        let new = &due[first_new.max(due.len().saturating_sub(Accumulated::MAX_SNAPSHOTS))..];
        for snapshot in new.iter().take(history.max_snapshots) {
            snapshot.copy_people(&context.gpu, history.stride, &self.people)?;
            self.layer.set_snapshot_time(context, crate::sim::seconds(snapshot.steps) as f32);
            let start =
                if self.latest.replace(snapshot.clone()).is_some() { PassStart::Loaded } else { PassStart::Cleared };
            context.gpu.submit(|encoder| self.layer.accumulate(context, encoder, start))?;
        }
        Ok(new.len() <= history.max_snapshots)
    }
}

/// A texture that spans the whole scene, with the uniforms for drawing into it.
pub(super) struct SceneTexture {
    pub size: UVec2,
    pub texture: wgpu::TextureView,
    pub view_uniforms: Buffer,
}

impl SceneTexture {
    /// With texels of `texel` metres, or larger ones if a side would otherwise have more than `max_side` texels.
    pub fn size(world: &World, texel: f32, max_side: u32) -> UVec2 {
        (world.size / texel.max(world.size.max_element() / max_side as f32)).ceil().as_uvec2()
    }

    /// Of that size.
    pub fn new(
        gpu: &Gpu,
        world: &World,
        texel: f32,
        max_side: u32,
        format: wgpu::TextureFormat,
    ) -> Result<Self, Error> {
        let size = Self::size(world, texel, max_side);
        Ok(Self {
            size,
            texture: gpu.texture("a map of the past", size, format)?,
            view_uniforms: gpu.uniform("a map of the past", &ViewUniforms::for_scene_texture(world, size))?,
        })
    }
}
