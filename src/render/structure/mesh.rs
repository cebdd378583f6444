//! The shapes that the building is made of: faces, beams, panes and slabs.
//!
//! A corner has an elevation, which is stretched when the levels are pulled apart, and a height above that, which is not.
//! So a stair grows steeper while its handrail keeps its size.

use geo::{MultiPolygon, Orient, orient::Direction};
use glam::{Vec2, Vec3, Vec4};

use crate::{
    gpu::shared_struct,
    render::meshes::InSection,
    world::{Segment, triangles},
};

/// In metres: the height of a handrail, and half its thickness.
const RAIL_HEIGHT: f32 = 1.0;
const RAIL_RADIUS: f32 = 0.025;

/// What a face is made of. `palette::FINISHES` has the colours, in this order.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Finish {
    Floor,
    Concrete,
    Tread,
    Nosing,
    Steel,
    Belt,
    Marking,
    Car,
    Glass,
    Shade,
}

shared_struct! {
    StructureVertex {
        /// In plan, with the elevation in z.
        position: Vec3,
        /// In metres above that.
        height: f32,
        normal: Vec3,
        /// Packed: a `Finish` in the lowest byte, and its section above that.
        finish: u32,
    }
}

impl InSection for StructureVertex {
    fn in_section(self, section: u32) -> Self {
        Self { finish: self.finish & 0xff | section << 8, ..self }
    }
}

#[derive(Default)]
pub(super) struct Mesh {
    /// Of what is added next.
    pub section: usize,
    pub opaque: Vec<StructureVertex>,
    pub shade: Vec<StructureVertex>,
    pub glass: Vec<StructureVertex>,
}

impl Mesh {
    /// The corners run anticlockwise seen from outside. Each has x, y, the elevation and the height.
    fn triangle(&mut self, finish: Finish, corners: [Vec4; 3]) {
        let [a, b, c] = corners.map(|corner| corner.truncate() + Vec3::Z * corner.w);
        let Some(normal) = (b - a).cross(c - a).try_normalize() else { return };
        let vertices = corners.map(|corner| {
            StructureVertex { position: corner.truncate(), height: corner.w, normal, finish: finish as u32 }
                .in_section(self.section as u32)
        });
        match finish {
            Finish::Glass => self.glass.extend(vertices),
            Finish::Shade => self.shade.extend(vertices),
            _ => self.opaque.extend(vertices),
        }
    }

    /// Its corners are as for `triangle`.
    pub fn quad(&mut self, finish: Finish, [a, b, c, d]: [Vec4; 4]) {
        self.triangle(finish, [a, b, c]);
        self.triangle(finish, [a, c, d]);
    }

    /// An upright face between two heights. It faces the right of the way from the first end to the second.
    pub fn pane(&mut self, finish: Finish, [start, end]: [Vec3; 2], [low, high]: [f32; 2]) {
        self.quad(finish, [start.extend(low), end.extend(low), end.extend(high), start.extend(high)]);
    }

    /// A box along a line, which may slope, between two heights above it.
    pub fn beam(&mut self, finish: Finish, ends: [Vec3; 2], half_width: f32, heights: [f32; 2]) {
        self.girder(finish, ends, half_width, heights.map(|height| Vec2::new(0.0, height)));
    }

    /// A beam whose bottom and top each add x to the elevation, and have y as their height.
    pub fn girder(&mut self, finish: Finish, [start, end]: [Vec3; 2], half_width: f32, faces: [Vec2; 2]) {
        let left = ((end - start).truncate().normalize_or_zero().perp() * half_width).extend(0.0);
        let outline = [start - left, end - left, end + left, start + left];
        let [bottom, top] = faces.map(|face| outline.map(|corner| (corner + Vec3::Z * face.x).extend(face.y)));
        self.quad(finish, top);
        self.quad(finish, [bottom[3], bottom[2], bottom[1], bottom[0]]);
        for side in 0..4 {
            let next = (side + 1) % 4;
            self.quad(finish, [bottom[side], bottom[next], top[next], top[side]]);
        }
    }

    /// A square post, with two faces across a unit direction.
    pub fn post(&mut self, finish: Finish, foot: Vec3, direction: Vec2, half_width: f32, heights: [f32; 2]) {
        let along = (direction * half_width).extend(0.0);
        self.beam(finish, [foot - along, foot + along], half_width, heights);
    }

    /// A pane of glass under a handrail.
    pub fn balustrade(&mut self, ends: [Vec3; 2]) {
        self.pane(Finish::Glass, ends, [0.0, RAIL_HEIGHT]);
        self.beam(Finish::Steel, ends, RAIL_RADIUS, [RAIL_HEIGHT - RAIL_RADIUS, RAIL_HEIGHT + RAIL_RADIUS]);
    }

    /// Darkens an area in plan of a level's floor.
    pub fn shade(&mut self, area: &MultiPolygon) {
        for (corners, _) in triangles(area) {
            self.triangle(Finish::Shade, corners.map(|corner| corner.extend(0.0).extend(0.0)));
        }
    }

    /// An area in plan between two heights above an elevation. Its top has the first finish.
    pub fn slab(&mut self, [top, rest]: [Finish; 2], area: &MultiPolygon, elevation: f32, [low, high]: [f32; 2]) {
        for ([a, b, c], _) in triangles(area) {
            let [a, b, c] = if (b - a).perp_dot(c - a) > 0.0 { [a, b, c] } else { [a, c, b] };
            self.triangle(top, [a, b, c].map(|corner| corner.extend(elevation).extend(high)));
            self.triangle(rest, [a, c, b].map(|corner| corner.extend(elevation).extend(low)));
        }
        for Segment { start, end } in Segment::outline(&area.orient(Direction::Default)) {
            self.pane(rest, [start.extend(elevation), end.extend(elevation)], [low, high]);
        }
    }
}
