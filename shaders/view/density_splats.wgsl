// Adds up Gaussians: each person's density times the weight, and the weight itself.

@group(0) @binding(1) var<storage> people: array<Person>;

// In metres: half the usual radius of a personal space.
const SIGMA = 0.45;
const SIGMAS_DRAWN = 3.0;

struct Splat {
    @builtin(position) clip: vec4f,
    // In standard deviations.
    @location(0) at: vec2f,
    @location(1) @interpolate(flat) density: f32,
}

// With levels there is a second instance for each slot: for someone near a seam, on its other chart.
@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Splat {
    let is_ghost = instance >= arrayLength(&people);
    let person = people[instance - select(0u, arrayLength(&people), is_ghost)];
    let shift = select(vec2f(), vec2f(ghost_shift(person.link_status)) * view.chart_cell, is_ghost);
    if person.id == 0u || (is_ghost && all(shift == vec2f())) {
        return Splat(NOWHERE, vec2f(), 0.0);
    }
    let at = (quad_corner(index) * 2.0 - 1.0) * SIGMAS_DRAWN;
    let sigma = max(SIGMA, view.min_blur);
    return Splat(to_clip(shown_position(person) + shift + at * sigma), at, person.density);
}

@fragment
fn fragment(splat: Splat) -> @location(0) vec4f {
    let weight = max(exp(-0.5 * dot(splat.at, splat.at)) - exp(-0.5 * SIGMAS_DRAWN * SIGMAS_DRAWN), 0.0);
    return vec4f(splat.density * weight, weight, 0.0, 0.0);
}
