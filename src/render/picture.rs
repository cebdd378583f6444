//! The scene's underlay, laid faintly over the plan.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::SystemTime,
};

use glam::{DVec2, UVec2};
use image::RgbaImage;

use super::{
    Layer,
    canvas::{ByMode, Canvas, FORMAT, Mode},
    shaders,
};
use crate::{
    Error, World,
    gpu::{Gpu, resources},
    scene::{limits, read_image},
};

/// A larger picture is shrunk to so many pixels a side.
const MOST_PIXELS: u32 = 2560;

pub(super) struct Picture {
    /// Its south-west and north-east corners.
    corners: wgpu::Buffer,
    texture: wgpu::TextureView,
    drawing: ByMode,
}

/// Every edit makes a new view, so the latest picture is kept until its file changes.
fn shrunk(path: &Path) -> Option<Arc<RgbaImage>> {
    type Kept = ((PathBuf, SystemTime), Option<Arc<RgbaImage>>);
    static LATEST: Mutex<Option<Kept>> = Mutex::new(None);
    let (version, mut latest) = ((path.to_owned(), path.metadata().ok()?.modified().ok()?), LATEST.lock().ok()?);
    latest.take_if(|(known, _)| *known != version);
    let read = || {
        let whole = read_image(path, limits::PLAN_PIXELS).ok()?;
        let is_large = whole.width().max(whole.height()) > MOST_PIXELS;
        Some(Arc::new(if is_large { whole.thumbnail(MOST_PIXELS, MOST_PIXELS) } else { whole }.into_rgba8()))
    };
    latest.get_or_insert_with(|| (version, read())).1.clone()
}

impl Picture {
    /// `None` without an underlay that can be read, of which the world has warned.
    pub fn new(gpu: &Gpu, world: &World) -> Result<Option<Self>, Error> {
        let Some(underlay) = &world.scene.underlay else { return Ok(None) };
        let Some(image) = shrunk(&world.source.folder().join(&underlay.image)) else { return Ok(None) };
        let corners = [underlay.min, underlay.max].map(|corner| (DVec2::from(corner) - world.origin).as_vec2());
        Ok(Some(Self {
            corners: gpu.uniform("the underlay", &corners)?,
            texture: gpu.bytes_texture("the underlay", UVec2::from(image.dimensions()), FORMAT, &image)?,
            drawing: ByMode::default(),
        }))
    }
}

impl Layer for Picture {
    fn draw(&self, canvas: &Canvas, mode: Mode, pass: &mut wgpu::RenderPass) {
        let bound = resources![canvas.sight, self.corners, self.texture, canvas.smooth];
        self.drawing.get(mode, || shaders::PICTURE.render_pipeline(&canvas.gpu, mode.quads(), bound)).draw(pass, 4, 1);
    }
}
