// Adds the last frame to the sums and the map, and moves the tracks on. A workgroup adds up among itself first.

struct AtomicCell {
    visits: atomic<u32>,
    density: atomic<u32>,
    dense_visits: atomic<u32>,
}

@group(0) @binding(0) var<uniform> uniforms: MeterUniforms;
@group(0) @binding(1) var<uniform> step_number: u32;
@group(0) @binding(2) var<storage> people: array<Person>;
@group(0) @binding(3) var<storage> occupancy: array<u32>;
// How much of each square is ground, out of `WHOLE`.
@group(0) @binding(4) var ground: texture_2d<u32>;
@group(0) @binding(5) var<storage> measures: array<MeasureShape>;
@group(0) @binding(6) var<storage> edges: array<Segment>;
@group(0) @binding(7) var<storage, read_write> tracks: array<Track>;
// The low and the high half of each word.
@group(0) @binding(8) var<storage, read_write> sums: array<atomic<u32>>;
@group(0) @binding(9) var<storage, read_write> cells: array<AtomicCell>;
@group(0) @binding(10) var chart_cells: texture_2d<u32>;
@group(0) @binding(11) var<storage> flights: array<Flight>;
@group(0) @binding(12) var near_doors: texture_2d<u32>;

var<workgroup> partial: array<atomic<u32>, MOST_WORDS>;

fn add(word: u32, amount: u32) {
    atomicAdd(&partial[word], amount);
}

fn raise(word: u32, value: u32) {
    atomicMax(&sums[2u * word], value);
}

fn parts(value: f32, in_a_unit: f32) -> u32 {
    return u32(value * in_a_unit + 0.5);
}

fn is_inside(shape: MeasureShape, point: vec2f) -> bool {
    var inside = false;
    for (var index = shape.first_edge; index < shape.first_edge + shape.edges; index++) {
        let edge = edges[index];
        let is_left = perp_dot(edge.end - edge.start, point - edge.start) > 0.0;
        inside = inside != ((edge.start.y > point.y) != (edge.end.y > point.y) && is_left == (edge.end.y > edge.start.y));
    }
    return inside;
}

// `FORWARDS`, `BACKWARDS` or `NONE`. A move that ends on the line has not crossed yet.
fn crossing(edge: Segment, start: vec2f, end: vec2f) -> u32 {
    let before = perp_dot(edge.end - edge.start, start - edge.start);
    let after = perp_dot(edge.end - edge.start, end - edge.start);
    let is_between = perp_dot(end - start, edge.start - start) * perp_dot(end - start, edge.end - start) <= 0.0;
    return select(NONE, select(BACKWARDS, FORWARDS, after < 0.0), before * after <= 0.0 && after != 0.0 && is_between);
}

// In the square of 2 m round a corner of the grid.
fn density_at(corner: vec2u) -> f32 {
    var found = vec2u();
    for (var which = 0u; which < 4u; which++) {
        let square = corner - vec2u(which % 2u, which / 2u);
        found += vec2u(occupancy[square.y * uniforms.squares.x + square.x], textureLoad(ground, square, 0).r);
    }
    return f32(found.x * WHOLE) / f32(max(found.y, WHOLE));
}

fn visit(track: Track, speed: f32) {
    let corner = clamp(vec2u(track.position + uniforms.shift + 0.5), vec2u(1u), uniforms.squares - 1u);
    let density = min(density_at(corner), DENSEST);
    let is_dense = u32(density > uniforms.dense_above);
    add(VISITS, 1u);
    add(SPEED, parts(speed, FINE_PARTS));
    add(SPEED_SQUARED, parts(speed * speed, FINE_PARTS));
    add(DENSITY, parts(density, FINE_PARTS));
    add(DENSE_VISITS, is_dense);
    add(PEOPLE, u32(track.frames == 1u));
    let flight = flight_at(cell_at(track.position, uniforms.chart_cell), track.position).index;
    let is_on_steps = flight != NONE && flights[min(flight, arrayLength(&flights) - 1u)].has_steps == 1u;
    add(FIRST_LEVEL + select(service_level(density), stair_service_level(density), is_on_steps), 1u);
    let cell = corner.y / uniforms.cell * uniforms.cells.x + corner.x / uniforms.cell;
    atomicAdd(&cells[cell].visits, 1u);
    atomicAdd(&cells[cell].density, parts(density, COARSE));
    atomicAdd(&cells[cell].dense_visits, is_dense);
}

// Gives the lines that they have crossed by now.
fn pass_measures(track: Track, stays: bool, next: vec2f, moved: vec2f, speed: f32) -> u32 {
    var crossed = track.crossed;
    // A loop on the uniform alone is slow on lavapipe.
    for (var index = 0u; index < min(uniforms.measures, arrayLength(&measures)); index++) {
        let shape = measures[index];
        let word = FIRST_MEASURE + EACH_MEASURE * index;
        if shape.edges == 1u {
            let line = edges[shape.first_edge];
            var way = crossing(line, track.position, next);
            // A move across a seam is tried on both charts.
            if distance(moved, next - track.position) > 1.0 {
                way = min(crossing(line, track.position, track.position + moved), crossing(line, next - moved, next));
            }
            if stays && (crossed >> index & 1u) == 0u && way != NONE {
                crossed |= 1u << index;
                add(word + way, 1u);
                raise(word + FIRST, ~step_number);
                raise(word + LAST, step_number);
            }
        } else if all(track.position >= shape.low) && all(track.position <= shape.high) && is_inside(shape, track.position) {
            add(word + VISITS, 1u);
            add(word + SPEED, parts(speed, FINE_PARTS));
        }
    }
    return crossed;
}

// The doors' lines are the last of the edges.
fn door_line(door: u32) -> Segment {
    return edges[arrayLength(&edges) - uniforms.doors + door];
}

fn is_in_doorway(line: Segment, point: vec2f) -> bool {
    let along = normalize(line.end - line.start);
    let across = dot(along, point - line.start);
    return across >= 0.0 && across <= distance(line.start, line.end) && abs(perp_dot(along, point - line.start)) <= HALF_DOORWAY;
}

// The way that someone passes a door who comes from a point.
fn way_from(line: Segment, point: vec2f) -> u32 {
    return select(BACKWARDS, FORWARDS, perp_dot(line.end - line.start, point - line.start) > 0.0);
}

// Counts someone who leaves a doorway on its far side, or leaves the scene in it. Gives their `Track::doorway`.
fn pass_doors(track: Track, stays: bool, next: vec2f, moved: vec2f) -> u32 {
    if track.doorway != 0u {
        let door = (track.doorway >> 1u) - 1u;
        let way = track.doorway & 1u;
        if stays && is_in_doorway(door_line(door), next) {
            return track.doorway;
        }
        if !stays || way_from(door_line(door), track.position + moved) != way {
            let word = FIRST_MEASURE + EACH_MEASURE * (uniforms.measures + uniforms.charts + door);
            atomicAdd(&sums[2u * (word + way)], 1u);
            raise(word + FIRST, ~step_number);
            raise(word + LAST, step_number);
        }
    }
    let square = min(vec2u(next + uniforms.shift), textureDimensions(near_doors) - 1u);
    let doors = select(0u, uniforms.doors, stays && textureLoad(near_doors, square, 0).r == 1u);
    for (var door = 0u; door < doors; door++) {
        if is_in_doorway(door_line(door), next) {
            return ((door + 1u) << 1u) | way_from(door_line(door), next - moved);
        }
    }
    return 0u;
}

// Counts someone who has come off a link onto another level. Gives their `Track::surfaces`.
fn note_surface(track: Track, id: u32, position: vec2f) -> u32 {
    let cell = cell_at(position, uniforms.chart_cell);
    var now = cell.chart & 0xffffu;
    if id == 0u || now == NO_CHART {
        return 0u;
    }
    let flight = flight_at(cell, position).index;
    if flight != NONE {
        now = uniforms.levels + flights[flight].link;
    }
    let before = select(now | (NO_CHART << 16u), track.surfaces, id == track.id);
    let last = before & 0xffffu;
    let last_level = before >> 16u;
    if now >= uniforms.levels {
        return now | (last_level << 16u);
    }
    let first_word = FIRST_MEASURE + EACH_MEASURE * uniforms.measures;
    raise(first_word + EACH_MEASURE * now + LAST, step_number);
    if last >= uniforms.levels && last_level != now && last_level != NO_CHART {
        let word = first_word + EACH_MEASURE * last;
        atomicAdd(&sums[2u * (word + select(BACKWARDS, FORWARDS, now > last_level))], 1u);
        raise(word + FIRST, ~step_number);
        raise(word + LAST, step_number);
    }
    return now | (now << 16u);
}

fn measure(track: Track, id: u32, position: vec2f) -> Track {
    let surfaces = note_surface(track, id, position);
    if track.id != 0u {
        let stays = id == track.id;
        let moved = select(vec2f(), across_seams(position - track.position, uniforms.chart_cell), stays);
        let steps = u32(stays) + u32(track.frames > 1u);
        let speed = min(length(moved + track.moved) / (f32(max(steps, 1u)) * STEP), FASTEST);
        visit(track, speed);
        let crossed = pass_measures(track, stays, position, moved, speed);
        let doorway = pass_doors(track, stays, position, moved);
        if stays {
            return Track(position, moved, id, track.frames + 1u, crossed, surfaces, doorway, 0u);
        } else if uniforms.began == 0u || step_number - track.frames > uniforms.began {
            add(TRIPS, 1u);
            add(TRAVEL, track.frames);
            raise(LONGEST, track.frames);
            raise(SHORTEST, ~track.frames);
        }
    }
    return Track(position, vec2f(), id, 1u, 0u, surfaces, 0u, 0u);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(local_invocation_index) lane: u32) {
    let slot = thread_index(thread);
    if slot < arrayLength(&tracks) {
        tracks[slot] = measure(tracks[slot], people[slot].id, people[slot].position);
    }
    workgroupBarrier();
    for (var word = lane; word < min(arrayLength(&sums) / 2u, MOST_WORDS); word += WORKGROUP) {
        let amount = atomicLoad(&partial[word]);
        if amount > 0u && atomicAdd(&sums[2u * word], amount) > ~amount {
            atomicAdd(&sums[2u * word + 1u], 1u);
        }
    }
}
