// In a dense crowd, gathers by texel: each thread walks a strip of the map and hands the owners their bits.

@group(0) @binding(0) var<uniform> atlas: Atlas;
@group(0) @binding(1) var<storage> pages: Pages;
@group(0) @binding(2) var owners: texture_2d<u32>;
@group(0) @binding(3) var<storage> stencils: array<Stencil>;
@group(0) @binding(4) var<storage, read_write> owned: array<atomic<u32>>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let strips_across = atlas.size.x / STRIP;
    let start = vec2u(thread_index(thread) % strips_across * STRIP, thread_index(thread) / strips_across);
    if start.y >= atlas_rows() || !gathers_by_texel() {
        return;
    }
    var run_start = 0u;
    var run_owner = textureLoad(owners, start, 0).r;
    for (var column = 1u; column <= STRIP; column++) {
        let owner = select(0u, textureLoad(owners, start + vec2u(min(column, STRIP - 1u), 0u), 0).r, column < STRIP);
        if owner == run_owner {
            continue;
        }
        if run_owner != 0u && run_owner < GHOST_OWNER {
            // Pages are wider than windows, so a texel's place in its page tells its place in the window.
            let in_window = (start + vec2u(run_start, 0u) - window_corner(stencils[run_owner - 1u].apex)) % PAGE;
            atomicOr(&owned[(run_owner - 1u) * WINDOW + in_window.y], ((1u << (column - run_start)) - 1u) << in_window.x);
        }
        run_start = column;
        run_owner = owner;
    }
}
