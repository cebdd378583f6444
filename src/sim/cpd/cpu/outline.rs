//! Outlines a person's footprint, and cuts off what walls hide. Twin of `outline.wgsl`.

use glam::Vec2;

use super::rows::{Rows, Weights, centre, from_column, half_plane};
use crate::{
    scene::Motion,
    sim::{
        CrowdRow, Person, Stage,
        cpd::{REACH, Stencil, WINDOW},
    },
    world::Segment,
};

#[inline(always)]
pub(super) fn outline(stage: &Stage, motion: &Motion, crowd: &CrowdRow, walls: &[Segment], person: &Person) -> Stencil {
    let apex = (person.position * stage.subtexels_per_metre).map(f32::round_ties_even).as_uvec2();
    let mut stencil = Stencil { apex, ..Stencil::default() };
    let radius = (crowd.radius * person.variation(3, crowd.radius_spread) / stage.texel).min(REACH);
    let stretch = (crowd.stretch * person.velocity.dot(person.facing).max(0.0) / stage.texel).min(REACH - radius);
    stencil.cover = ellipse(centre(&stencil) + person.facing * (0.5 * stretch), person.facing, radius + 0.5 * stretch, radius);

    let mut hidden = [0; WINDOW];
    let reach = (radius + stretch) * stage.texel;
    for wall in walls {
        let (start, end) = ((wall.start - person.position) / stage.texel, (wall.end - person.position) / stage.texel);
        if start.perp_dot(end) > 0.0 && wall.offset_to(person.position).length_squared() < reach * reach {
            let shadow = shadow(centre(&stencil), start, end);
            hidden = std::array::from_fn(|row| hidden[row] | (shadow[row] & stencil.cover[row]));
        }
    }
    if hidden != [0; WINDOW] {
        stencil.hidden = Weights::new(stage, motion, crowd, person, &stencil).moments(&hidden);
        stencil.cover = std::array::from_fn(|row| stencil.cover[row] & !hidden[row]);
    }
    stencil
}

/// An ellipse with the half-axis `length` along `facing`, and `width` across.
#[inline(always)]
fn ellipse(middle: Vec2, facing: Vec2, length: f32, width: f32) -> Rows {
    let excess = length * length - width * width;
    let height_squared = width * width + excess * facing.y * facing.y;
    let (lean, scale) = (excess * facing.x * facing.y / height_squared, length * width / height_squared);
    std::array::from_fn(|row| {
        let rise = row as f32 - middle.y;
        let (axis, half) = (middle.x + lean * rise, scale * (height_squared - rise * rise).max(0.0).sqrt());
        from_column(axis - half) & !from_column(axis + half)
    })
}

/// What lies behind a wall, seen from `eye`. Walls that share a corner share the very same edge, so no light leaks between them.
#[inline(always)]
fn shadow(eye: Vec2, start: Vec2, end: Vec2) -> Rows {
    let (past_start, past_end) = (half_plane(eye, start.perp()), half_plane(eye, end.perp()));
    let along = end - start;
    // The foot of the perpendicular lies in the window, however long the wall is.
    let foot = along.perp() * (start.dot(along.perp()) / along.length_squared());
    let before = half_plane(eye + foot, along.perp());
    std::array::from_fn(|row| past_start[row] & !past_end[row] & !before[row])
}
