// Outlines each person's footprint, cuts off what walls hide, and claims the pages of the map that it touches.

struct AtomicPages {
    used: atomic<u32>,
    footprint_texels: atomic<u32>,
    table: array<atomic<u32>>,
}

@group(0) @binding(3) var pictures: texture_2d<u32>;
@group(0) @binding(4) var<uniform> atlas: Atlas;
@group(0) @binding(5) var<storage> states: array<StateRow>;
@group(0) @binding(6) var<storage> people: array<Person>;
@group(0) @binding(7) var<storage, read_write> stencils: array<Stencil>;
@group(0) @binding(8) var covers: texture_storage_2d<r32uint, read_write>;
@group(0) @binding(9) var<storage, read_write> claims: AtomicPages;
@group(0) @binding(10) var<storage> moving_obstacles: array<MovingObstacle>;

// Fills in the footprint's rows. Gives the first of them, one past the last, and the bits of the columns in use.
fn cover(slot: u32, footprint: Footprint, facing: vec2f) -> vec3u {
    let half_length = footprint.radius + footprint.stretch * 0.5;
    let excess = half_length * half_length - footprint.radius * footprint.radius;
    let height_squared = footprint.radius * footprint.radius + excess * facing.y * facing.y;
    let lean = excess * facing.x * facing.y / height_squared;
    let scale = half_length * footprint.radius / height_squared;
    let ends = footprint.middle.y + vec2f(-1.0, 1.0) * sqrt(height_squared) + vec2f(0.99, 1.01);
    let rows = vec2u(clamp(ends, vec2f(), vec2f(f32(WINDOW))));
    var columns = 0u;
    for (var row = rows.x; row < rows.y; row++) {
        let rise = f32(row) - footprint.middle.y;
        let axis = footprint.middle.x + lean * rise;
        let half = scale * sqrt(max(height_squared - rise * rise, 0.0));
        var bits = from_column(axis - half) & ~from_column(axis + half);
        if footprint.is_painted {
            for (var rest = bits; rest != 0u; rest &= rest - 1u) {
                let column = countTrailingZeros(rest);
                bits ^= u32(painted_cell(footprint, column, row) == 0u) << column;
            }
        }
        textureStore(covers, cover_texel(slot, row), vec4u(bits));
        columns |= bits;
    }
    return vec3u(rows, columns);
}

// What `cast_shadow` has taken from the footprint.
var<private> hidden: Sums;

fn cast_shadow(wall: Wall, slot: u32, footprint: Footprint, centre: vec2f, rows: vec2u) {
    let apart = wall.distance * (1.0 / uniforms.texel);
    if perp_dot(wall.start, wall.end) <= 0.0 || apart >= footprint.radius + footprint.stretch {
        return;
    }
    // Walls that share a corner share the very same edge of shadow, so nothing shows between them.
    let past_start = half_plane(centre, perp(wall.start));
    let past_end = half_plane(centre, perp(wall.end));
    let before = half_plane(centre + wall.towards * apart, perp(wall.end - wall.start));
    for (var row = rows.x; row < rows.y; row++) {
        let shadow = row_of(past_start, row) & ~row_of(past_end, row) & ~row_of(before, row);
        let bits = textureLoad(covers, cover_texel(slot, row)).r;
        hidden = with_row(hidden, footprint, bits & shadow, row);
        textureStore(covers, cover_texel(slot, row), vec4u(bits & ~shadow));
    }
}

// Clockwise.
fn corner_of(obstacle: MovingObstacle, number: u32) -> vec2f {
    return obstacle.centre + rotated(obstacle.half_size * select(vec2f(1.0), vec2f(-1.0), (vec2u(number, number + 1u) & vec2u(2u)) != vec2u()), obstacle.axis);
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
    let state = states[state_row(person)];
    let apex = apex_of(person.position, uniforms.subtexels_per_metre);
    let centre = window_centre(apex);
    let footprint = footprint_of(person, state, centre);
    let covered = cover(slot, footprint, person.facing);
    let near = walls_near(person.position);
    for (var index = near.x; index < near.y; index++) {
        cast_shadow(wall_from(index, person.position), slot, footprint, centre, covered.xy);
    }
    for (var side = 0u; side < 4u * moving_obstacle_count(); side++) {
        let obstacle = moving_obstacles[side / 4u];
        let wall = wall_between(corner_of(obstacle, side) - person.position, corner_of(obstacle, side + 1u) - person.position);
        cast_shadow(wall, slot, footprint, centre, covered.xy);
    }

    let low = vec2u(countTrailingZeros(covered.z), covered.x);
    let high = vec2u(WINDOW - countLeadingZeros(covered.z), covered.y);
    stencils[slot] = Stencil(apex, low, high, weigh(hidden, footprint), state.depth_offset, person.link_status);
    if slot % SAMPLING_STRIDE == 0u {
        atomicAdd(&claims.footprint_texels, u32(3.14 * footprint.radius * footprint.radius));
    }
    if atlas.tiled == 1u {
        claim_pages(window_corner(apex) + low, window_corner(apex) + high - 1u);
        if any(ghost_shift(person.link_status) != vec2i()) {
            let corner = window_corner(ghost_apex(stencils[slot], atlas));
            claim_pages(corner + low, corner + high - 1u);
        }
    }
}
