// Where a texel of the map is kept. A shader that includes this has the bindings `atlas` and `pages`.
//
// A small map is one texture, texel for texel. A large one is cut into pages, and each step only those that
// a footprint touches get a place in the texture.

// The texture's texel for one of the map, or `NO_TEXEL`.
fn in_atlas(texel: vec2u) -> vec2u {
    if atlas.tiled == 0u {
        return texel;
    }
    let page = texel / PAGE;
    let entry = pages.table[page.y * atlas.page_grid.x + page.x];
    if entry == 0u {
        return vec2u(NO_TEXEL);
    }
    let place = entry - FIRST_PLACE;
    let across = atlas.size.x / PAGE;
    return vec2u(place % across, place / across) * PAGE + texel % PAGE;
}

const NO_TEXEL = 0xffffffffu;
// Added to the owner of a texel that their ghost has taken.
const GHOST_OWNER = 1u << 31u;

// A slot counted from 1, or 0 for nobody.
fn owner_at(owners: texture_2d<u32>, texel: vec2u) -> u32 {
    let kept_at = in_atlas(texel);
    if kept_at.x == NO_TEXEL {
        return 0u;
    }
    return textureLoad(owners, kept_at, 0).r % GHOST_OWNER;
}

// The rows of the texture that are in use.
fn atlas_rows() -> u32 {
    let across = atlas.size.x / PAGE;
    return select(atlas.size.y, (pages.used + across - 1u) / across * PAGE, atlas.tiled == 1u);
}

// Whether it is cheaper to visit each texel once than each footprint's texels. Both ways give the same bits.
fn gathers_by_texel() -> bool {
    return f32(pages.footprint_texels) * f32(SAMPLING_STRIDE) >= atlas.crowding * f32(atlas.size.x) * f32(atlas_rows());
}

fn atlas_clip(texel: vec2f) -> vec4f {
    return vec4f((texel / vec2f(atlas.size) * 2.0 - 1.0) * vec2f(1.0, -1.0), 0.0, 1.0);
}

struct Pages {
    used: u32,
    // Summed over one slot in `SAMPLING_STRIDE`.
    footprint_texels: u32,
    table: array<u32>,
}
