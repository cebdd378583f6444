// The walls near a person. A shader that includes this has these three bindings first.

@group(0) @binding(0) var<uniform> uniforms: SceneUniforms;
// For each cell, and one more in each row, where its walls begin in `walls`.
@group(0) @binding(1) var wall_starts: texture_2d<u32>;
@group(0) @binding(2) var<storage> walls: array<Segment>;

// A wall, with its ends measured from a person.
struct Wall {
    start: vec2f,
    end: vec2f,
    // The unit direction to its nearest point.
    towards: vec2f,
    distance: f32,
}

// Where in `walls` the list for a point begins and ends.
fn walls_near(point: vec2f) -> vec2u {
    let cell = min(vec2u(point * (1.0 / WALL_CELL)), uniforms.wall_grid - 1u);
    return vec2u(textureLoad(wall_starts, cell, 0).r, textureLoad(wall_starts, cell + vec2u(1u, 0u), 0).r);
}

fn wall_from(index: u32, position: vec2f) -> Wall {
    return wall_between(walls[index].start - position, walls[index].end - position);
}

fn wall_between(start: vec2f, end: vec2f) -> Wall {
    let along = end - start;
    let nearest = start + along * saturate(-dot(start, along) / max(dot(along, along), 1e-12));
    return Wall(start, end, nearest / max(length(nearest), 1e-6), length(nearest));
}

// Whether the wall lies between the person and a point at `offset` from them.
fn hides(wall: Wall, offset: vec2f) -> bool {
    let within = perp_dot(wall.start, offset) >= 0.0 && perp_dot(wall.end, offset) < 0.0;
    let facing = perp_dot(wall.start, wall.end) > 0.0;
    return facing && within && perp_dot(wall.end - wall.start, offset - wall.start) < 0.0;
}

// The same for all the walls in the range `near`.
fn is_hidden(position: vec2f, near: vec2u, offset: vec2f) -> bool {
    for (var index = near.x; index < near.y; index++) {
        if hides(Wall(walls[index].start - position, walls[index].end - position, vec2f(), 0.0), offset) {
            return true;
        }
    }
    return false;
}
