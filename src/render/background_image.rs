//! The image that each level names as its `underlay`, drawn faintly over its plan.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::SystemTime,
};

use glam::{DVec2, UVec2, Vec2};
use image::RgbaImage;

use super::{
    context::{COLOR_FORMAT, LazyPipelines, PassKind, RenderContext},
    shaders,
};
use crate::{
    Error, World,
    gpu::{Gpu, resources, shared_struct},
    scene::{limits, read_image},
};

/// A larger image is shrunk to this many pixels a side.
const MAX_SIDE: u32 = 2560;
/// The latest images are cached, up to so many.
const CACHED_IMAGES: usize = 8;

shared_struct! {
    Underlay {
        /// In plan: its south-west and north-east corners.
        low: Vec2,
        high: Vec2,
        level: u32,
        padding: u32,
    }
}

pub(super) struct BackgroundImage {
    level: usize,
    underlay: wgpu::Buffer,
    texture: wgpu::TextureView,
    pipelines: LazyPipelines,
}

struct CachedImage {
    path: PathBuf,
    modified: SystemTime,
    /// `None` if the file could not be read.
    image: Option<Arc<RgbaImage>>,
}

/// Every edit of the scene creates a new renderer, so an image is cached until its file changes.
fn read_cached(path: &Path) -> Option<Arc<RgbaImage>> {
    static CACHE: Mutex<Vec<CachedImage>> = Mutex::new(Vec::new());
    let modified = path.metadata().ok()?.modified().ok()?;
    let mut cache = CACHE.lock().ok()?;
    cache.retain(|cached| cached.path != path || cached.modified == modified);
    if let Some(cached) = cache.iter().find(|cached| cached.path == path) {
        return cached.image.clone();
    }
    let read = || {
        let whole = read_image(path, limits::PLAN_PIXELS).ok()?;
        let is_large = whole.width().max(whole.height()) > MAX_SIDE;
        Some(Arc::new(if is_large { whole.thumbnail(MAX_SIDE, MAX_SIDE) } else { whole }.into_rgba8()))
    };
    cache.truncate(CACHED_IMAGES - 1);
    cache.insert(0, CachedImage { path: path.to_owned(), modified, image: read() });
    cache[0].image.clone()
}

impl BackgroundImage {
    /// An image that cannot be read is left out. The world has already warned of that.
    pub fn all(gpu: &Gpu, world: &World) -> Result<Vec<Self>, Error> {
        let mut images = Vec::new();
        // The storeys of a tower often share one.
        let mut textures = HashMap::new();
        for (level, drawn) in world.scene.all_levels().into_iter().enumerate() {
            let Some(underlay) = drawn.underlay else { continue };
            if !textures.contains_key(&underlay.image) {
                let Some(image) = read_cached(&world.source.folder().join(&underlay.image)) else { continue };
                let size = UVec2::from(image.dimensions());
                textures.insert(&underlay.image, gpu.texture_with("the underlay", size, COLOR_FORMAT, &image)?);
            }
            let [low, high] = [underlay.min, underlay.max].map(|corner| (DVec2::from(corner) - world.origin).as_vec2());
            images.push(Self {
                level,
                underlay: gpu.uniform("the underlay", &Underlay { low, high, level: level as u32, padding: 0 })?,
                texture: textures[&underlay.image].clone(),
                pipelines: LazyPipelines::default(),
            });
        }
        Ok(images)
    }

    pub fn draw(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        if context.shown_sections.iter().any(|run| run.contains(&self.level)) {
            let bindings = resources![context.view_uniforms, self.underlay, self.texture, context.linear_sampler];
            let make = || context.pipeline(&shaders::BACKGROUND_IMAGE, pass_kind.quads(), bindings);
            self.pipelines.get(pass_kind, make).draw(pass, 4, 1);
        }
    }
}
