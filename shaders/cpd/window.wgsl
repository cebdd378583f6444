// The square of texels that a footprint lies in.

fn apex_of(position: vec2f, subtexels_per_metre: f32) -> vec2u {
    return vec2u(round(position * subtexels_per_metre));
}

// The texel of the map at the window's south-west corner.
fn window_corner(apex: vec2u) -> vec2u {
    return apex / SUBTEXELS - MIDDLE;
}

// In subtexels from the centre of the window's first texel.
fn apex_in_window(apex: vec2u) -> vec2u {
    return apex % SUBTEXELS + MIDDLE * SUBTEXELS - SUBTEXELS / 2u;
}

// The same in texels.
fn window_centre(apex: vec2u) -> vec2f {
    return vec2f(apex_in_window(apex)) / f32(SUBTEXELS);
}

// Where the same footprint is drawn once more, on the other chart of a seam.
fn ghost_apex(stencil: Stencil, map: Atlas) -> vec2u {
    let texels = vec2i(round(vec2f(ghost_shift(stencil.link_status)) * map.chart_cell_texels));
    return vec2u(vec2i(stencil.apex) + texels * i32(SUBTEXELS));
}

// Where the texture `covers` has the bits of one row of a footprint.
fn cover_texel(slot: u32, row: u32) -> vec2u {
    return vec2u(slot % COVERS_ACROSS * WINDOW + row, slot / COVERS_ACROSS);
}
