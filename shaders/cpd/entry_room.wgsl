// Tells `admit.wgsl` who has room to enter, from the map. A shader that includes this has these five bindings first.

@group(0) @binding(0) var<uniform> atlas: Atlas;
@group(0) @binding(1) var<storage> pages: Pages;
@group(0) @binding(2) var owners: texture_2d<u32>;
@group(0) @binding(3) var<uniform> uniforms: SceneUniforms;
// The people as they were when the map was drawn.
@group(0) @binding(4) var<storage> before: array<Person>;

// The owner of a spot is the person nearest to it.
fn is_crowded(spot: vec2f) -> bool {
    let owner = owner_at(owners, apex_of(spot, uniforms.subtexels_per_metre) / SUBTEXELS);
    return owner != 0u && distance(before[max(owner, 1u) - 1u].position, spot) < ENTRY_ROOM;
}
