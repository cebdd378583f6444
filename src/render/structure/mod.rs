//! The building in 3D: floor slabs, stairs, ramps, escalators and lifts.
//!
//! Opaque parts are drawn first, so that all else is tested against their depth. Glass comes last and unsorted, which
//! does not show, since it is faint and of one colour.

mod floors;
mod lifts;
mod mesh;
mod walkways;

use geo::BooleanOps;

pub(super) use floors::has_railing;
use mesh::Mesh;
pub(super) use mesh::{Finish, StructureVertex};

use super::{
    context::{PassKind, RenderContext},
    layout::{Layout, ViewPass},
    link_symbols::escalator_flights,
    meshes::{BySection, DynamicMesh, SectionedMesh},
    sections::Sections,
    shaders,
    storeys::TERRACE_STEP,
};
use crate::{
    Error,
    gpu::{BoundRenderPipeline, RenderState, resources},
    scene::LinkKind,
    world::LinkForm,
};

/// The opaque parts, the shade, or the glass.
struct MeshBatch {
    fixed: SectionedMesh,
    pipeline: BoundRenderPipeline,
    moving: DynamicMesh,
}

impl MeshBatch {
    fn new(context: &RenderContext, vertices: BySection<StructureVertex>, state: RenderState) -> Result<Self, Error> {
        let fixed = vertices.upload(&context.gpu, "the building in 3D")?;
        let bindings = resources![context.view_uniforms, fixed.buffer];
        let pipeline = context.pipeline(&shaders::STRUCTURE, state.clone(), bindings);
        Ok(Self { fixed, pipeline, moving: DynamicMesh::new(&shaders::STRUCTURE, state) })
    }

    fn draw(&self, context: &RenderContext, pass: &mut wgpu::RenderPass) {
        self.fixed.draw_triangles(&self.pipeline, pass, &context.shown_sections);
        self.moving.draw(pass);
    }
}

pub(super) struct Structure {
    opaque: MeshBatch,
    shade: MeshBatch,
    glass: MeshBatch,
}

/// All that does not move within its section, each part with the section that it is shown with.
fn parts(sections: &Sections) -> Vec<(usize, Mesh)> {
    let mut parts = Vec::new();
    let mut build = |section: usize, add: &dyn Fn(&mut Mesh)| {
        let mut mesh = Mesh { section, ..Mesh::default() };
        add(&mut mesh);
        parts.push((section, mesh));
    };
    for level in 0..sections.levels.len() {
        build(level, &|mesh| floors::add(mesh, sections, level));
        build(level, &|mesh| floors::add_shade(mesh, sections, level));
    }
    for (index, link) in sections.building().links.iter().enumerate() {
        // In 3D both halves of a walkway go together.
        let [section, _] = sections.of_link(index);
        match &link.form {
            LinkForm::Walkway(walkway) => {
                let is_fenced = sections.rise_of(index) > TERRACE_STEP;
                build(section, &|mesh| walkways::add(mesh, link.kind, walkway, is_fenced));
                let [lower, _] = sections.links[index].levels;
                build(lower, &|mesh| mesh.shade(&link.footprint.intersection(&sections.slabs()[lower])));
            }
            LinkForm::Lift(lift) => {
                build(section, &|mesh| lifts::add_car(mesh, lift));
                lift.stops.iter().for_each(|&level| build(level, &|mesh| lifts::add_doorway(mesh, lift)));
            }
        }
    }
    parts
}

/// For each section, the vertices of what is opaque or of glass. An escalator's steps stand still.
pub(super) fn solid_parts(sections: &Sections) -> Vec<Vec<StructureVertex>> {
    let mut parts = parts(sections);
    for (index, link) in
        sections.building().links.iter().enumerate().filter(|(_, link)| link.kind == LinkKind::Escalator)
    {
        let mut mesh = Mesh::default();
        if let LinkForm::Walkway(walkway) = &link.form {
            walkway.flights.iter().for_each(|flight| walkways::add_steps(&mut mesh, flight, 0.0));
        }
        parts.push((sections.of_link(index)[0], mesh));
    }
    let mut by_section = vec![Vec::new(); sections.count()];
    parts.into_iter().for_each(|(section, mesh)| by_section[section].extend([mesh.opaque, mesh.glass].concat()));
    by_section
}

impl Structure {
    pub fn new(context: &RenderContext, sections: &Sections) -> Result<Self, Error> {
        let mut opaque = BySection::new(sections);
        let mut shade = BySection::new(sections);
        let mut glass = BySection::new(sections);
        for (section, mesh) in parts(sections) {
            opaque.add_with(section, mesh.opaque);
            shade.add_with(section, mesh.shade);
            glass.add_with(section, mesh.glass);
        }
        Ok(Self {
            opaque: MeshBatch::new(context, opaque, PassKind::opaque_meshes())?,
            shade: MeshBatch::new(context, shade, PassKind::ThreeD.triangles())?,
            glass: MeshBatch::new(context, glass, PassKind::ThreeD.triangles())?,
        })
    }

    /// Builds what moves, or changes with the arrangement, for a simulated time.
    pub fn update(
        &mut self,
        context: &RenderContext,
        layout: &Layout,
        view_pass: &ViewPass,
        seconds: f64,
    ) -> Result<(), Error> {
        let mut mesh = Mesh::default();
        for (link, flight) in escalator_flights(&layout.sections, view_pass) {
            mesh.section = layout.sections.of_link(link)[0];
            walkways::add_steps(&mut mesh, flight, seconds);
        }
        layout.cars.iter().for_each(|car| lifts::add_shaft_and_doors(&mut mesh, layout, view_pass, car));
        self.opaque.moving.upload(context, &mesh.opaque)?;
        self.glass.moving.upload(context, &mesh.glass)
    }

    /// With the shade on them.
    pub fn draw_opaque(&self, context: &RenderContext, pass: &mut wgpu::RenderPass) {
        self.opaque.draw(context, pass);
        self.shade.draw(context, pass);
    }

    pub fn draw_glass(&self, context: &RenderContext, pass: &mut wgpu::RenderPass) {
        self.glass.draw(context, pass);
    }
}
