// Helpers for every shader. The structs and the constants in capitals are generated from the Rust.

fn thread_index(thread: vec3u) -> u32 {
    return thread.y * WORKGROUPS_ACROSS * WORKGROUP + thread.x;
}

// Their row in `states`.
fn state_of(person: Person) -> u32 {
    return person.role % NEXT_LEG;
}

// The goals that they have reached in this state.
fn leg_of(person: Person) -> u32 {
    return person.role % GLOW / NEXT_LEG;
}

// Where they entered.
fn origin_of(person: Person, of_run: SceneUniforms) -> vec2f {
    return vec2f(f32(person.origin & 0xffffu), f32(person.origin >> 16u)) * of_run.origin_unit;
}

fn is_walking(person: Person) -> bool {
    return dot(person.desired_direction, person.desired_direction) > 0.0;
}

// The first slot of someone's group, and one past its last.
fn group_of(crowd_slots: CrowdSlots, slot: u32) -> vec2u {
    let number = slot - crowd_slots.first_slot;
    var first = number - number % ((crowd_slots.fewest + crowd_slots.most) * (crowd_slots.most - crowd_slots.fewest + 1u) / 2u);
    var size = crowd_slots.fewest;
    while first + size <= number {
        first += size;
        size++;
    }
    return crowd_slots.first_slot + vec2u(first, min(first + size, crowd_slots.slots));
}

// This person's factor on one of the crowd's values.
fn variation(person: Person, which: u32, spread: f32) -> f32 {
    return 1.0 + f32(extractBits(i32(person.traits), 8u * which, 8u)) * (1.0 / 32.0) * spread;
}

fn hash(state: u32, value: u32) -> u32 {
    var bits = state + value * 0x9e3779b9u;
    bits = (bits ^ (bits >> 16u)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    return bits ^ (bits >> 16u);
}

fn signed_unit(bits: u32) -> f32 {
    return f32(bits >> 8u) / 8388608.0 - 1.0;
}

// A quarter turn to the left.
fn perp(vector: vec2f) -> vec2f {
    return vec2f(-vector.y, vector.x);
}

fn perp_dot(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

// Turned as the x axis is to the unit vector `axis`.
fn rotated(vector: vec2f, axis: vec2f) -> vec2f {
    return axis * vector.x + perp(axis) * vector.y;
}

fn at_most(vector: vec2f, most: f32) -> vec2f {
    return vector * min(most / max(length(vector), 1e-6), 1.0);
}

fn normalize_or(vector: vec2f, fallback: vec2f) -> vec2f {
    let size = length(vector);
    return select(fallback, vector / max(size, 1e-20), size > 0.0);
}

// The corners of a four-vertex strip, from (0, 0) to (1, 1).
fn quad_corner(vertex: u32) -> vec2f {
    return vec2f(f32(vertex & 1u), f32(vertex >> 1u));
}

// A clip position that makes a whole quad vanish.
const NOWHERE = vec4f(2.0, 2.0, 0.0, 1.0);
