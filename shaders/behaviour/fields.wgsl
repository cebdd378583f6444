// Reads the floor fields, as `Fields::way` does. A shader that includes this has these two bindings after those of the walls.

// A `Block` in each texel.
@group(0) @binding(3) var field_blocks: texture_2d<u32>;
@group(0) @binding(4) var<storage> fields: array<f32>;

// The way on from one spot.
struct Way {
    // A unit vector, or zero where there is nowhere to go.
    direction: vec2f,
    // In metres.
    remaining: f32,
}

const NO_WAY = Way(vec2f(), UNREACHABLE);

// The point, moved off the walls until it is `gap` from them.
fn clear_of_walls(start: vec2f, gap: f32) -> vec2f {
    var point = start;
    let near = walls_near(point);
    for (var turn = 0u; turn < 2u * (near.y - near.x); turn++) {
        let wall = wall_from(near.x + turn % (near.y - near.x), point);
        if wall.distance < gap && perp_dot(wall.start, wall.end) > 0.0 {
            point -= wall.towards * (gap - wall.distance);
        }
    }
    return point;
}

fn block_of(point: vec2f) -> vec2u {
    return min(vec2u(point * (1.0 / FIELD_BLOCK)), uniforms.field_grid - 1u);
}

fn block_at(at: vec2u) -> Block {
    let texel = textureLoad(field_blocks, at, 0);
    return Block(texel.r, texel.g);
}

// The unit direction from a cell's middle to its lowest corner, which leads away from a ridge.
fn steepest_diagonal(south: vec2f, north: vec2f, slope: vec2f) -> vec2f {
    let values = vec4f(south, north);
    var least = UNREACHABLE;
    var lowest = vec2f();
    for (var corner = 0u; corner < 4u; corner++) {
        let diagonal = quad_corner(corner) * 2.0 - 1.0;
        let height = values[corner] - south.x + RIGHT_HAND_BIAS * perp_dot(slope, diagonal);
        if height < least {
            least = height;
            lowest = diagonal;
        }
    }
    return normalize(lowest);
}

fn way_by_field(field: u32, position: vec2f) -> Way {
    // This moves a point only on large plans, where coarse blocks have walls in them.
    var point = position;
    if block_at(block_of(point)).cells < FINE {
        point = clear_of_walls(point, WALLED_GAP);
    }
    let at = block_of(point);
    let block = block_at(at);
    if block.cells == 0u {
        return NO_WAY;
    }
    let in_cells = (point * (1.0 / FIELD_BLOCK) - vec2f(at)) * f32(block.cells);
    let cell = clamp(floor(in_cells), vec2f(), vec2f(f32(block.cells) - 1.0));
    let within = in_cells - cell;
    let side = block.cells + 1u;
    let node = field * uniforms.field_nodes + block.first_node + u32(cell.y) * side + u32(cell.x);
    let south = vec2f(fields[node], fields[node + 1u]);
    let north = vec2f(fields[node + side], fields[node + side + 1u]);
    if any(max(south, north) >= vec2f(UNREACHABLE)) {
        return NO_WAY;
    }
    let fall = south - north;
    let middle = south - fall * within.y;
    let slope = vec2f(middle.x - middle.y, fall.x + (fall.y - fall.x) * within.x) * (f32(block.cells) / FIELD_BLOCK);
    var direction = normalize_or(slope, vec2f());
    if dot(slope, slope) < RIDGE_SLOPE_SQUARED && all(min(south, north) > vec2f()) {
        direction = steepest_diagonal(south, north, slope);
    }
    return Way(direction, middle.x + (middle.y - middle.x) * within.x);
}
