// The walls near a point. A shader that includes this has these three bindings first.

@group(0) @binding(0) var<uniform> stage: Stage;
@group(0) @binding(1) var<storage> wall_starts: array<u32>;
@group(0) @binding(2) var<storage> walls: array<Segment>;

// Where in `walls` the list for a point begins and ends.
fn walls_near(point: vec2f) -> vec2u {
    let cell = min(vec2u(point * (1.0 / WALL_CELL)), stage.wall_grid - 1u);
    let index = cell.y * stage.wall_grid.x + cell.x;
    return vec2u(wall_starts[index], wall_starts[index + 1u]);
}

// The shortest way from a wall to a point.
fn offset_to(wall: Segment, point: vec2f) -> vec2f {
    let along = wall.end - wall.start;
    let from_start = point - wall.start;
    return from_start - along * saturate(dot(from_start, along) / dot(along, along));
}

// Whether the way between two points crosses or touches a wall.
fn blocks(wall: Segment, here: vec2f, there: vec2f) -> bool {
    let way = there - here;
    let along = wall.end - wall.start;
    let sides = vec2f(perp_dot(way, wall.start - here), perp_dot(way, wall.end - here));
    let ends = vec2f(perp_dot(along, here - wall.start), perp_dot(along, there - wall.start));
    return sides.x * sides.y <= 0.0 && ends.x * ends.y <= 0.0 && any(sides != vec2f());
}
