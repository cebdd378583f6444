// Outlines each person's footprint, cuts off what walls hide, and claims the pages of the map that it touches.

struct Claims {
    used: atomic<u32>,
    footprint_texels: atomic<u32>,
    table: array<atomic<u32>>,
}

@group(0) @binding(3) var<uniform> motion: Motion;
@group(0) @binding(4) var<uniform> atlas: Atlas;
@group(0) @binding(5) var<storage> crowds: array<CrowdRow>;
@group(0) @binding(6) var<storage> people: array<Person>;
@group(0) @binding(7) var<storage, read_write> stencils: array<Stencil>;
@group(0) @binding(8) var<storage, read_write> covers: array<u32>;
@group(0) @binding(9) var<storage, read_write> claims: Claims;

// An ellipse that reaches `radius` behind and to the sides, and `stretch` farther ahead.
struct Ellipse {
    middle: vec2f,
    height_squared: f32,
    lean: f32,
    scale: f32,
}

fn ellipse(centre: vec2f, facing: vec2f, radius: f32, stretch: f32) -> Ellipse {
    let half_length = radius + stretch * 0.5;
    let excess = half_length * half_length - radius * radius;
    let height_squared = radius * radius + excess * facing.y * facing.y;
    let lean = excess * facing.x * facing.y / height_squared;
    return Ellipse(centre + facing * (stretch * 0.5), height_squared, lean, half_length * radius / height_squared);
}

fn ellipse_row(shape: Ellipse, row: u32) -> u32 {
    let rise = f32(row) - shape.middle.y;
    let axis = shape.middle.x + shape.lean * rise;
    let half = shape.scale * sqrt(max(shape.height_squared - rise * rise, 0.0));
    return from_column(axis - half) & ~from_column(axis + half);
}

// Which place a page gets depends on the order of threads, but nothing that is read from the map does.
fn claim_pages(first_texel: vec2u, last_texel: vec2u) {
    for (var y = first_texel.y / PAGE; y <= last_texel.y / PAGE; y++) {
        for (var x = first_texel.x / PAGE; x <= last_texel.x / PAGE; x++) {
            let page = y * atlas.page_grid.x + x;
            if atomicMax(&claims.table[page], 1u) == 0u {
                atomicStore(&claims.table[page], FIRST_PLACE + atomicAdd(&claims.used, 1u));
            }
        }
    }
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) {
        return;
    }
    let person = people[slot];
    if person.id == 0u {
        stencils[slot] = Stencil();
        return;
    }
    let crowd = crowds[state_of(person)];
    let apex = apex_of(person.position, stage.subtexels_per_metre);
    let centre = window_centre(apex);
    let per_metre = 1.0 / stage.texel;
    let radius = min(crowd.radius * variation(person, 3u, crowd.radius_spread) * per_metre, REACH);
    let stretch = min(crowd.stretch * max(dot(person.velocity, person.facing), 0.0) * per_metre, REACH - radius);
    let shape = ellipse(centre, person.facing, radius, stretch);
    let rows = vec2u(clamp(shape.middle.y + vec2f(-1.0, 1.0) * sqrt(shape.height_squared) + vec2f(0.99, 1.01), vec2f(), vec2f(f32(WINDOW))));

    var columns = 0u;
    for (var row = rows.x; row < rows.y; row++) {
        let bits = ellipse_row(shape, row);
        covers[slot * WINDOW + row] = bits;
        columns |= bits;
    }

    let weights = weights_of(person, crowd, centre);
    var hidden = Sums();
    let near = walls_near(person.position);
    for (var index = near.x; index < near.y; index++) {
        let wall = wall_from(index, person.position);
        if perp_dot(wall.start, wall.end) <= 0.0 || wall.distance * per_metre >= radius + stretch {
            continue;
        }
        // Walls that share a corner share the very same edge of shadow, so nothing shows between them.
        let past_start = half_plane(centre, perp(wall.start));
        let past_end = half_plane(centre, perp(wall.end));
        let before = half_plane(centre + wall.towards * (wall.distance * per_metre), perp(wall.end - wall.start));
        for (var row = rows.x; row < rows.y; row++) {
            let shadow = row_of(past_start, row) & ~row_of(past_end, row) & ~row_of(before, row);
            let bits = covers[slot * WINDOW + row];
            hidden = with_row(hidden, weights, bits & shadow, row);
            covers[slot * WINDOW + row] = bits & ~shadow;
        }
    }

    let low = vec2u(countTrailingZeros(columns), rows.x);
    let high = vec2u(WINDOW - countLeadingZeros(columns), rows.y);
    stencils[slot] = Stencil(apex, low, high, weigh(hidden, weights), crowd.depth_offset, 0u);
    if slot % CENSUS == 0u {
        atomicAdd(&claims.footprint_texels, u32(3.14 * radius * radius));
    }
    if atlas.tiled == 1u {
        claim_pages(window_corner(apex) + low, window_corner(apex) + high - 1u);
    }
}
