// Helpers for every shader. The structs, and the constants in capitals, are generated from the Rust.

fn thread_index(thread: vec3u) -> u32 {
    return thread.y * WORKGROUPS_ACROSS * WORKGROUP + thread.x;
}

// Mixes `value` into `state`.
fn hash(state: u32, value: u32) -> u32 {
    var bits = state + value * 0x9e3779b9u;
    bits = (bits ^ (bits >> 16u)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    return bits ^ (bits >> 16u);
}

// From -1 up to 1.
fn signed_unit(bits: u32) -> f32 {
    return f32(bits >> 8u) / 8388608.0 - 1.0;
}

// A quarter turn to the left.
fn perp(vector: vec2f) -> vec2f {
    return vec2f(-vector.y, vector.x);
}

fn perp_dot(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

// Turned as the x axis is to the unit vector `axis`.
fn rotated(vector: vec2f, axis: vec2f) -> vec2f {
    return axis * vector.x + perp(axis) * vector.y;
}

fn at_most(vector: vec2f, most: f32) -> vec2f {
    return vector * min(most / max(length(vector), 1e-6), 1.0);
}

fn normalize_or(vector: vec2f, fallback: vec2f) -> vec2f {
    let size = length(vector);
    return select(fallback, vector / max(size, 1e-20), size > 0.0);
}

// The corners of a four-vertex strip, from (0, 0) to (1, 1).
fn quad_corner(vertex: u32) -> vec2f {
    return vec2f(f32(vertex & 1u), f32(vertex >> 1u));
}

// A clip position that makes a whole quad vanish.
const NOWHERE = vec4f(2.0, 2.0, 0.0, 1.0);
