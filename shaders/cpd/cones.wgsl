// Draws every footprint into the personal space map, as a quad that writes the depth of a cone.
//
// The depth is the squared distance, which orders texels as a cone does and needs no root. Of equals, the first drawn wins.
// On a tiled map each person has four instances, one for each page that they may touch. In a scene with seams,
// as many instances again draw the ghosts.

@group(0) @binding(0) var<uniform> atlas: Atlas;
@group(0) @binding(1) var<storage> pages: Pages;
@group(0) @binding(2) var<storage> stencils: array<Stencil>;
@group(0) @binding(3) var<storage> covers: array<u32>;

struct Cone {
    @builtin(position) at: vec4f,
    // Where the window's corner falls in the texture, and the apex in the window.
    @location(0) @interpolate(flat) place: vec4i,
    // The slot, the depth of the apex, and `GHOST_OWNER` or 0.
    @location(1) @interpolate(flat) whose: vec3u,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Cone {
    let slot = (instance >> (2u * atlas.tiled)) % arrayLength(&stencils);
    let is_ghost = instance >> (2u * atlas.tiled) != slot;
    var stencil = stencils[slot];
    if is_ghost {
        if all(ghost_shift(stencil.link_status) == vec2i()) {
            return Cone(NOWHERE, vec4i(), vec3u());
        }
        stencil.apex = ghost_apex(stencil, atlas);
    }
    let corner = window_corner(stencil.apex);
    var low = corner + stencil.low;
    var high = corner + stencil.high;
    if atlas.tiled == 1u {
        let page = (low / PAGE + vec2u(instance & 1u, (instance >> 1u) & 1u)) * PAGE;
        low = max(low, page);
        high = min(high, page + PAGE);
    }
    if stencil.high.y == 0u || any(low >= high) {
        return Cone(NOWHERE, vec4i(), vec3u());
    }
    let kept_at = in_atlas(low);
    let place = vec4i(vec2i(kept_at) - vec2i(low - corner), vec2i(apex_in_window(stencil.apex)));
    return Cone(atlas_clip(vec2f(kept_at) + quad_corner(index) * vec2f(high - low)), place, vec3u(slot, stencil.depth_offset, select(0u, GHOST_OWNER, is_ghost)));
}

struct Texel {
    @location(0) owner: u32,
    @builtin(frag_depth) depth: f32,
}

@fragment
fn fragment(cone: Cone) -> Texel {
    let texel = vec2i(cone.at.xy) - cone.place.xy;
    let covered = (covers[cone.whose.x * WINDOW + u32(texel.y)] >> u32(texel.x)) & 1u;
    let offset = texel * i32(SUBTEXELS) - cone.place.zw;
    // At the far plane a texel fails the depth test, which is cheaper than discarding it.
    return Texel(cone.whose.x + 1u + cone.whose.z, select(1.0, f32(u32(dot(offset, offset)) + cone.whose.y) / 65535.0, covered == 1u));
}
