// Sets of a window's texels as rows of bits.

// The bits of the columns from `column` eastwards.
fn from_column(column: f32) -> u32 {
    return 0xffffffffu << u32(clamp(ceil(column), 0.0, f32(WINDOW - 1u)));
}

// The texels on the side of a line that its normal points to.
struct HalfPlane {
    point: vec2f,
    slope: f32,
    flip: u32,
}

fn half_plane(point: vec2f, normal: vec2f) -> HalfPlane {
    let westward = normal.x < 0.0;
    let slope = -normal.y / select(max(normal.x, 1e-6), min(normal.x, -1e-6), westward);
    return HalfPlane(point, slope, select(0u, 0xffffffffu, westward));
}

fn row_of(plane: HalfPlane, row: u32) -> u32 {
    return from_column(plane.point.x - (plane.point.y - f32(row)) * plane.slope) ^ plane.flip;
}

// The sums of the columns and of the rows, and the count. The columns are summed one binary digit at a time.
fn row_sums(bits: u32, row: u32) -> vec3u {
    let digits = countOneBits(vec4u(bits) & vec4u(0xccccccccu, 0xf0f0f0f0u, 0xff00ff00u, 0xffff0000u));
    let columns = countOneBits(bits & 0xaaaaaaaau) + dot(digits, vec4u(2u, 4u, 8u, 16u));
    return vec3u(columns, countOneBits(bits) * row, countOneBits(bits));
}
