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

// What each texel of a person's window is worth to them.
struct Weights {
    front: HalfPlane,
    ahead: HalfPlane,
    rear_weight: f32,
    walking: bool,
}

fn weights_of(person: Person, crowd: CrowdRow, centre: vec2f) -> Weights {
    // With nowhere to go, nobody has a front: a split kernel would walk them backwards.
    let walking = dot(person.wish, person.wish) > 0.0;
    return Weights(
        half_plane(centre - person.facing * (motion.shoulder / stage.texel), person.facing),
        half_plane(centre, person.facing),
        select(1.0, crowd.rear_weight, walking),
        walking,
    );
}

// Whole numbers, so that equal sets give equal moments. Each vector is the sums of columns and of rows, and the count.
struct Sums {
    front: vec3u,
    rear: vec3u,
    ahead: u32,
}

// The columns are summed one binary digit at a time.
fn row_sums(bits: u32, row: u32) -> vec3u {
    let digits = countOneBits(vec4u(bits) & vec4u(0xccccccccu, 0xf0f0f0f0u, 0xff00ff00u, 0xffff0000u));
    let columns = countOneBits(bits & 0xaaaaaaaau) + dot(digits, vec4u(2u, 4u, 8u, 16u));
    return vec3u(columns, countOneBits(bits) * row, countOneBits(bits));
}

fn with_row(sums: Sums, weights: Weights, bits: u32, row: u32) -> Sums {
    let front = row_of(weights.front, row);
    return Sums(
        sums.front + row_sums(bits & front, row),
        sums.rear + row_sums(bits & ~front, row),
        sums.ahead + countOneBits(bits & row_of(weights.ahead, row)),
    );
}

fn weigh(sums: Sums, weights: Weights) -> Moments {
    let weighed = vec3f(sums.front) + vec3f(sums.rear) * weights.rear_weight;
    let area = sums.front.z + sums.rear.z;
    return Moments(weighed.xy, weighed.z, f32(select(area, 2u * sums.ahead, weights.walking)), f32(area), 0u);
}
