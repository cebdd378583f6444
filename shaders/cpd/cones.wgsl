// Draws every footprint into the personal space map, as a quad that writes the depth of a cone.
//
// The depth is the squared distance, which orders texels as a cone does and needs no root. Of equals, the first drawn wins.
// On a tiled map each person has four quads, one for each page that they may touch. In a scene with seams,
// as many quads again draw the ghosts.

@group(0) @binding(0) var<uniform> atlas: Atlas;
@group(0) @binding(1) var<storage> pages: Pages;
@group(0) @binding(2) var<storage> stencils: array<Stencil>;
@group(0) @binding(3) var covers: texture_2d<u32>;

struct Cone {
    @builtin(position) at: vec4f,
    // Where the window's corner falls in the texture, and the apex in the window.
    @location(0) @interpolate(flat) place: vec4i,
    // The `cover_texel` of the first row, the owner, and the depth of the apex.
    @location(1) @interpolate(flat) whose: vec4u,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Cone {
    let quad = instance * QUADS_IN_AN_INSTANCE + index / 4u;
    let copy = (quad >> (2u * atlas.tiled)) / arrayLength(&stencils);
    let slot = (quad >> (2u * atlas.tiled)) % arrayLength(&stencils);
    let is_ghost = copy == 1u;
    var stencil = stencils[slot];
    if is_ghost {
        if all(ghost_shift(stencil.link_status) == vec2i()) {
            return Cone(NOWHERE, vec4i(), vec4u());
        }
        stencil.apex = ghost_apex(stencil, atlas);
    }
    let corner = window_corner(stencil.apex);
    var low = corner + stencil.low;
    var high = corner + stencil.high;
    if atlas.tiled == 1u {
        let page = (low / PAGE + vec2u(quad & 1u, (quad >> 1u) & 1u)) * PAGE;
        low = max(low, page);
        high = min(high, page + PAGE);
    }
    if copy >= atlas.copies || stencil.high.y == 0u || any(low >= high) {
        return Cone(NOWHERE, vec4i(), vec4u());
    }
    let kept_at = in_atlas(low);
    let place = vec4i(vec2i(kept_at) - vec2i(low - corner), vec2i(apex_in_window(stencil.apex)));
    let whose = vec4u(cover_texel(slot, 0u), slot + 1u + select(0u, GHOST_OWNER, is_ghost), stencil.depth_offset);
    return Cone(atlas_clip(vec2f(kept_at) + quad_corner(index % 4u) * vec2f(high - low)), place, whose);
}

struct Texel {
    @location(0) owner: u32,
    @builtin(frag_depth) depth: f32,
}

@fragment
fn fragment(cone: Cone) -> Texel {
    let texel = vec2i(cone.at.xy) - cone.place.xy;
    let covered = (textureLoad(covers, cone.whose.xy + vec2u(u32(texel.y), 0u), 0).r >> u32(texel.x)) & 1u;
    let offset = texel * i32(SUBTEXELS) - cone.place.zw;
    // At the far plane a texel fails the depth test, which is cheaper than discarding it.
    return Texel(cone.whose.z, select(1.0, f32(u32(dot(offset, offset)) + cone.whose.w) / 65535.0, covered == 1u));
}
