//! Makes all that has been drawn so far faint, by covering it with the backdrop's colour.

use super::{
    context::{LazyPipelines, PassKind, RenderContext},
    shaders,
};
use crate::gpu::resources;

#[derive(Default)]
pub(super) struct Veil(LazyPipelines);

impl Veil {
    pub fn draw(&self, context: &RenderContext, pass: &mut wgpu::RenderPass) {
        let pass_kind = PassKind::TopDown;
        let make = || shaders::VEIL.render_pipeline(&context.gpu, pass_kind.quads(), resources![context.view_uniforms]);
        self.0.get(pass_kind, make).draw(pass, 4, 1);
    }
}
