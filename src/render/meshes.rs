//! Two kinds of buffer to draw from: one that is sorted by section, and one that is filled anew for each frame.

use std::ops::Range;

use bytemuck::Pod;
use wgpu::Buffer;

use super::{context::RenderContext, sections::Sections, shaders::PlacedShader};
use crate::{
    Error,
    gpu::{BoundRenderPipeline, Gpu, RenderState, resources},
};

/// A vertex or a stroke, which tells the shaders its section.
pub(super) trait InSection: Pod {
    fn in_section(self, section: u32) -> Self;
}

/// Collects the elements of a `SectionedMesh`.
pub(super) struct BySection<Element>(Vec<Vec<Element>>);

impl<Element: InSection> BySection<Element> {
    pub fn new(sections: &Sections) -> Self {
        Self(vec![Vec::new(); sections.count()])
    }

    pub fn add(&mut self, section: usize, elements: impl IntoIterator<Item = Element>) {
        self.0[section].extend(elements.into_iter().map(|element| element.in_section(section as u32)));
    }

    /// They are drawn whenever this section is shown, but lie in the sections that they have.
    pub fn add_with(&mut self, section: usize, elements: Vec<Element>) {
        self.0[section].extend(elements);
    }

    pub fn upload(self, gpu: &Gpu, label: &str) -> Result<SectionedMesh, Error> {
        let mut starts = vec![0];
        for elements in &self.0 {
            starts.push(starts[starts.len() - 1] + elements.len() as u32);
        }
        Ok(SectionedMesh { buffer: gpu.storage(label, &self.0.concat())?, starts })
    }
}

/// Hidden sections cost nothing to draw, so one level of a tower is as quick as one floor.
pub(super) struct SectionedMesh {
    pub buffer: Buffer,
    /// The index of each section's first element, and then the number of all.
    starts: Vec<u32>,
}

impl SectionedMesh {
    fn elements_of(&self, sections: &[Range<usize>]) -> impl Iterator<Item = Range<u32>> {
        sections.iter().map(|run| self.starts[run.start]..self.starts[run.end]).filter(|range| !range.is_empty())
    }

    /// Each element is a vertex.
    pub fn draw_triangles(
        &self,
        pipeline: &BoundRenderPipeline,
        pass: &mut wgpu::RenderPass,
        sections: &[Range<usize>],
    ) {
        self.elements_of(sections).for_each(|vertices| pipeline.draw_range(pass, vertices, 0..1));
    }

    /// Each element is an instance.
    pub fn draw_quads(&self, pipeline: &BoundRenderPipeline, pass: &mut wgpu::RenderPass, sections: &[Range<usize>]) {
        self.elements_of(sections).for_each(|instances| pipeline.draw_range(pass, 0..4, instances));
    }
}

/// For a shader that binds the view uniforms and these elements.
pub(super) struct DynamicMesh {
    shader: &'static PlacedShader,
    state: RenderState,
    /// Made anew whenever the elements outgrow the buffer.
    bound: Option<(Buffer, BoundRenderPipeline)>,
    count: u32,
}

impl DynamicMesh {
    pub fn new(shader: &'static PlacedShader, state: RenderState) -> Self {
        Self { shader, state, bound: None, count: 0 }
    }

    pub fn upload<Element: Pod>(&mut self, context: &RenderContext, elements: &[Element]) -> Result<(), Error> {
        if size_of_val(elements) as u64 > self.bound.as_ref().map_or(0, |(buffer, _)| buffer.size()) {
            let buffer = context.gpu.zeroed::<Element>("the moving parts", elements.len() * 3 / 2)?;
            let pipeline = context.pipeline(self.shader, self.state.clone(), resources![context.view_uniforms, buffer]);
            self.bound = Some((buffer, pipeline));
        }
        self.bound.iter().for_each(|(buffer, _)| context.gpu.write(buffer, elements));
        self.count = elements.len() as u32;
        Ok(())
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        let Some((_, pipeline)) = self.bound.as_ref().filter(|_| self.count > 0) else { return };
        match self.state.topology {
            wgpu::PrimitiveTopology::TriangleStrip => pipeline.draw(pass, 4, self.count),
            _ => pipeline.draw(pass, self.count, 1),
        }
    }
}
