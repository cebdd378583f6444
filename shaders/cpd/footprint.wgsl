// The shape of a personal space, and what each texel of it is worth. A shader that includes this has the binding `pictures`.

// An ellipse that reaches `radius` behind and to the sides, and `stretch` farther ahead. Lengths are in texels.
struct Footprint {
    middle: vec2f,
    radius: f32,
    stretch: f32,
    // The column and the row in the picture, if the kernel has one. See `picture_axis`.
    rightwards: vec3i,
    backwards: vec3i,
    picture: u32,
    is_painted: bool,
    ahead: HalfPlane,
    is_walking: bool,
}

// One coordinate in the picture, in fixed point: what each column and each row of the window add, and that of its first texel.
// `cells` is what a step in the window does to it.
fn picture_axis(cells: vec2f, middle: vec2f) -> vec3i {
    let one = f32(1u << CELL_FRACTION_BITS);
    let step = round(cells * one);
    return vec3i(vec3f(step, round(one * f32(PICTURE_SIDE / 2u) - dot(middle, step))));
}

// `centre` is where the person stands in the window.
fn footprint_of(person: Person, state: StateRow, centre: vec2f) -> Footprint {
    let per_metre = 1.0 / uniforms.texel;
    let radius = min(state.radius * trait_factor(person, RADIUS_TRAIT, state.radius_spread) * per_metre, REACH);
    let stretch = min(state.stretch * max(dot(person.velocity, person.facing), 0.0) * per_metre, REACH - radius);
    let middle = centre + person.facing * (stretch * 0.5);
    return Footprint(
        middle,
        radius,
        stretch,
        picture_axis(-perp(person.facing) * (state.picture_cells / radius), middle),
        picture_axis(-person.facing * (state.picture_cells / (radius + stretch * 0.5)), middle),
        state.picture,
        state.picture_cells > 0.0,
        half_plane(centre, person.facing),
        is_walking(person),
    );
}

// 0 outside, and otherwise the weight plus 1.
fn painted_cell(footprint: Footprint, column: u32, row: u32) -> u32 {
    let texel = vec3i(i32(column), i32(row), 1);
    let at = vec2i(dot(texel, footprint.rightwards), dot(texel, footprint.backwards)) >> vec2u(CELL_FRACTION_BITS);
    let cell = vec2u(clamp(at, vec2i(), vec2i(i32(PICTURE_SIDE - 1u))));
    return textureLoad(pictures, cell + vec2u(0u, footprint.picture * PICTURE_SIDE), 0).r;
}

// Whole numbers, so that equal sets give equal moments.
struct Sums {
    // Of weight × column, weight × row, and weight.
    weighed: vec3u,
    area: u32,
    ahead: u32,
}

fn with_row(sums: Sums, footprint: Footprint, bits: u32, row: u32) -> Sums {
    var weighed = vec3u();
    // With nowhere to go, nobody has a front: uneven weights would walk them backwards.
    if footprint.is_painted && footprint.is_walking && bits != 0u {
        for (var rest = bits; rest != 0u; rest &= rest - 1u) {
            let column = countTrailingZeros(rest);
            weighed += vec3u(column, row, 1u) * (max(painted_cell(footprint, column, row), 1u) - 1u);
        }
    } else {
        weighed = row_sums(bits, row);
    }
    return Sums(sums.weighed + weighed, sums.area + countOneBits(bits), sums.ahead + countOneBits(bits & row_of(footprint.ahead, row)));
}

fn weigh(sums: Sums, footprint: Footprint) -> Moments {
    let room = select(sums.area, 2u * sums.ahead, footprint.is_walking);
    return Moments(vec2f(sums.weighed.xy), f32(sums.weighed.z), f32(room), f32(sums.area), 0u);
}
