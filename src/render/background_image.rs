//! The image that the scene names as its `underlay`, drawn faintly over the plan.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::SystemTime,
};

use glam::{DVec2, UVec2};
use image::RgbaImage;

use super::{
    GroundLayer,
    context::{COLOR_FORMAT, LazyPipelines, PassKind, RenderContext},
    shaders,
};
use crate::{
    Error, World,
    gpu::{Gpu, resources},
    scene::{limits, read_image},
};

/// A larger image is shrunk to this many pixels a side.
const MAX_SIDE: u32 = 2560;

pub(super) struct BackgroundImage {
    /// Its south-west and north-east corners.
    bounds: wgpu::Buffer,
    texture: wgpu::TextureView,
    pipelines: LazyPipelines,
}

struct CachedImage {
    path: PathBuf,
    modified: SystemTime,
    /// `None` if the file could not be read.
    image: Option<Arc<RgbaImage>>,
}

/// Every edit of the scene creates a new renderer, so the latest image is cached until its file changes.
fn read_cached(path: &Path) -> Option<Arc<RgbaImage>> {
    static CACHE: Mutex<Option<CachedImage>> = Mutex::new(None);
    let modified = path.metadata().ok()?.modified().ok()?;
    let mut cache = CACHE.lock().ok()?;
    cache.take_if(|cached| cached.path != path || cached.modified != modified);
    let read = || {
        let whole = read_image(path, limits::PLAN_PIXELS).ok()?;
        let is_large = whole.width().max(whole.height()) > MAX_SIDE;
        Some(Arc::new(if is_large { whole.thumbnail(MAX_SIDE, MAX_SIDE) } else { whole }.into_rgba8()))
    };
    cache.get_or_insert_with(|| CachedImage { path: path.to_owned(), modified, image: read() }).image.clone()
}

impl BackgroundImage {
    /// `None` if the scene has no image, or it cannot be read. The world has already warned of the latter.
    pub fn new(gpu: &Gpu, world: &World) -> Result<Option<Self>, Error> {
        let Some(underlay) = &world.scene.underlay else { return Ok(None) };
        let Some(image) = read_cached(&world.source.folder().join(&underlay.image)) else { return Ok(None) };
        let bounds = [underlay.min, underlay.max].map(|corner| (DVec2::from(corner) - world.origin).as_vec2());
        Ok(Some(Self {
            bounds: gpu.uniform("the underlay", &bounds)?,
            texture: gpu.texture_with("the underlay", UVec2::from(image.dimensions()), COLOR_FORMAT, &image)?,
            pipelines: LazyPipelines::default(),
        }))
    }
}

impl GroundLayer for BackgroundImage {
    fn draw(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let bindings = resources![context.view_uniforms, self.bounds, self.texture, context.linear_sampler];
        self.pipelines
            .get(pass_kind, || shaders::BACKGROUND_IMAGE.render_pipeline(&context.gpu, pass_kind.quads(), bindings))
            .draw(pass, 4, 1);
    }
}
