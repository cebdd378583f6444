// The accessors of the packed fields of `Person` and `Memory`. They are twins of those in `src/sim/person.rs`.

fn bits_below(word: u32, shift: u32) -> u32 {
    return word & ((1u << shift) - 1u);
}

fn is_present(person: Person) -> bool {
    return person.id != 0u;
}

// Whether they have somewhere to go.
fn is_walking(person: Person) -> bool {
    return dot(person.desired_direction, person.desired_direction) > 0.0;
}

// From 0 to 1. It grows while they are blocked.
fn impatience_of(person: Person) -> f32 {
    return f32(person.mood & 0xffffu) * (1.0 / MOOD_PARTS);
}

fn set_impatience(person: ptr<function, Person>, impatience: f32) {
    (*person).mood = mood_of(impatience, closing_up_of(*person));
}

// From 0 to 1: how near and scarce the way out seems to them and to those beside them.
fn closing_up_of(person: Person) -> f32 {
    return f32(person.mood >> 16u) * (1.0 / MOOD_PARTS);
}

fn mood_of(impatience: f32, closing_up: f32) -> u32 {
    let parts = vec2u(saturate(vec2f(impatience, closing_up)) * MOOD_PARTS + 0.5);
    return parts.x | (parts.y << 16u);
}

// Their index in `states`.
fn state_row(person: Person) -> u32 {
    return bits_below(person.status, GOALS_SHIFT);
}

fn set_state_row(person: ptr<function, Person>, row: u32) {
    (*person).status = (((*person).status >> GOALS_SHIFT) << GOALS_SHIFT) | row;
}

// How many goals of their state's route they have reached, which is also the index of the next.
fn goals_reached(person: Person) -> u32 {
    return bits_below(person.status, TIMER_SHIFT) >> GOALS_SHIFT;
}

fn set_goals_reached(person: ptr<function, Person>, goals: u32) {
    let timer = near_collision_timer(*person) << TIMER_SHIFT;
    (*person).status = timer | (goals << GOALS_SHIFT) | state_row(*person);
}

// Counts one more goal as reached.
fn reach_goal(person: ptr<function, Person>) {
    (*person).status += 1u << GOALS_SHIFT;
}

// The steps for which they stay marked after a near-collision.
fn near_collision_timer(person: Person) -> u32 {
    return person.status >> TIMER_SHIFT;
}

fn set_near_collision_timer(person: ptr<function, Person>, steps: u32) {
    (*person).status = bits_below((*person).status, TIMER_SHIFT) | (steps << TIMER_SHIFT);
}

// The factor on their free speed that the slope or the belt under them gives.
fn ground_pace(person: Person) -> f32 {
    return 1.0 - f32(extractBits(i32(person.link_status), 0u, 8u)) * (1.0 / PACE_PARTS);
}

// The floor field that they follow in place of this one.
fn field_for(person: Person, field: u32, scene: SceneUniforms) -> u32 {
    return field + scene.step_free_offset * ((person.link_status >> STEP_FREE_SHIFT) & 1u);
}

// From a `link_status`: near a seam, the cells of the index of charts to where someone is felt on its other chart; else zero.
fn ghost_shift(link_status: u32) -> vec2i {
    return vec2i(i32(link_status << GHOST_BITS), i32(link_status)) >> vec2u(GHOST_SHIFT + GHOST_BITS);
}

fn set_link_status(person: ptr<function, Person>, pace: f32, is_step_free: bool, ghost: vec2i) {
    let lost = u32(i32(clamp(round((1.0 - pace) * PACE_PARTS), -128.0, 127.0))) & 0xffu;
    let packed = bits_below(u32(ghost.x), GHOST_BITS) | (u32(ghost.y) << GHOST_BITS);
    (*person).link_status = lost | (u32(is_step_free) << STEP_FREE_SHIFT) | (packed << GHOST_SHIFT);
}

fn is_carried(person: Person) -> bool {
    return (person.link_status & CARRIED_BIT) != 0u;
}

fn set_carried(person: ptr<function, Person>, carried: bool) {
    (*person).link_status = ((*person).link_status & ~CARRIED_BIT) | select(0u, CARRIED_BIT, carried);
}

// A short offset between two points of the map, without the whole cells by which their charts may be shifted.
fn across_seams(offset: vec2f, chart_cell: f32) -> vec2f {
    return offset - round(offset / chart_cell) * chart_cell;
}

// Their own factor on a parameter whose standard deviation is `spread` times its mean.
fn trait_factor(person: Person, which: u32, spread: f32) -> f32 {
    return 1.0 + f32(extractBits(i32(person.traits), 8u * which, 8u)) * (1.0 / TRAIT_PARTS) * spread;
}

// Moves `density` towards that of this step. The first that is sensed is taken as it is.
fn smooth_density(person: ptr<function, Person>, latest: f32) {
    let density = (*person).density;
    (*person).density = select(latest, density + (latest - density) * DENSITY_SMOOTHING, density > 0.0);
}

fn unpack_point(point: u32, scene: SceneUniforms) -> vec2f {
    return vec2f(f32(point & 0xffffu), f32(point >> 16u)) * scene.spawn_cell_size;
}

// Where they entered the scene.
fn spawn_position(memory: Memory, scene: SceneUniforms) -> vec2f {
    return unpack_point(memory.spawn_cell, scene);
}

fn has_bend(choice: WayChoice, index: u32) -> bool {
    return choice.bends[index] != 0u;
}

// One of the next points that their detour leads through.
fn bend_of(choice: WayChoice, scene: SceneUniforms, index: u32) -> vec2f {
    return unpack_point(choice.bends[index], scene);
}

// With its bends moved to another chart.
fn shifted(choice: WayChoice, scene: SceneUniforms, shift: vec2f) -> WayChoice {
    var moved = choice;
    for (var index = 0u; index < 3u && moved.bends[index] != 0u; index++) {
        let cell = vec2u(round((unpack_point(moved.bends[index], scene) + shift) / scene.spawn_cell_size));
        moved.bends[index] = min(cell.x, 0xffffu) | (cell.y << 16u);
    }
    return moved;
}

// A `LiftPhase`, or 0.
fn lift_phase(link_use: LinkUse) -> u32 {
    return link_use.status & LIFT_PHASE_BITS;
}

fn prefers_lift(link_use: LinkUse) -> bool {
    return (link_use.status & PREFERS_LIFT_BIT) != 0u;
}

fn is_deferring(link_use: LinkUse) -> bool {
    return (link_use.status & DEFERRING_BIT) != 0u;
}

fn is_belt_stopped(link_use: LinkUse) -> bool {
    return (link_use.status & BELT_STOPPED_BIT) != 0u;
}

fn drop_first_bend(choice: ptr<function, WayChoice>) {
    (*choice).bends = array((*choice).bends[1], (*choice).bends[2], 0u);
}

// How often they have begun their state's route again.
fn laps(memory: Memory) -> u32 {
    return memory.state_start >> LAPS_SHIFT;
}

// The steps since their state began.
fn steps_in_state(memory: Memory, step: u32) -> u32 {
    return bits_below(step - memory.state_start, LAPS_SHIFT);
}

// An index into the spots: the one that they head for or hold; or `NONE`.
fn claimed_spot(memory: Memory) -> u32 {
    return select(NONE, memory.claim - 1u, memory.claim < OVERFLOW_BIT);
}

// For someone whose goal has no spot left: how many others are nearer to it and have none either. Else `NONE`.
fn overflow_number(memory: Memory) -> u32 {
    return select(NONE, memory.claim - OVERFLOW_BIT, memory.claim >= OVERFLOW_BIT);
}

// Which of several ways they have chosen in this state; or `NONE`.
fn chosen_way(memory: Memory) -> u32 {
    return memory.way - 1u;
}

fn start_state(memory: ptr<function, Memory>, step: u32, new_laps: u32) {
    (*memory).way = 0u;
    (*memory).state_start = (min(new_laps, MOST_LAPS) << LAPS_SHIFT) | bits_below(step, LAPS_SHIFT);
}

// The first slot of the group that a slot belongs to, and one past its last.
fn group_of(slots: CrowdSlots, slot: u32) -> vec2u {
    let number = slot - slots.first;
    let cycle = (slots.smallest_group + slots.largest_group) * (slots.largest_group - slots.smallest_group + 1u) / 2u;
    var first = number - number % cycle;
    var size = slots.smallest_group;
    while first + size <= number {
        first += size;
        size++;
    }
    return slots.first + vec2u(first, min(first + size, slots.count));
}

// How far they are through a stride of two paces, from 0 to 1.
fn gait_phase(person: Person) -> f32 {
    return f32(bits_below(person.body_status + person.id * PHASE_PARTS_PER_ID, SWAY_SHIFT)) / PHASE_PARTS;
}

// How far their head swings to each side, in metres.
fn sway_amplitude(person: Person) -> f32 {
    return f32(bits_below(person.body_status, CONTACT_SHIFT) >> SWAY_SHIFT) / SWAY_PARTS_PER_METRE;
}

// Strides a second. On a slope they step as often as they would on the flat.
fn cadence(person: Person) -> f32 {
    return CADENCE_AT_REST + CADENCE_GAIN * length(person.velocity) / max(ground_pace(person), 0.1);
}

// How far their head is to the left of their position, `lag` seconds ago.
fn sway(person: Person, lag: f32) -> f32 {
    return -sway_amplitude(person) * cos(6.2831853 * (gait_phase(person) - lag * cadence(person)));
}

// Call it once `velocity` is that of the step. `clearance` is the metres to the nearest wall before that, and 0 for
// those who do not sway.
fn advance_gait(person: ptr<function, Person>, clearance: f32) {
    let speed = length((*person).velocity);
    let wanted = (SWAY_AT_REST - SWAY_LOSS * speed) * saturate((speed - SWAY_LEAST_SPEED) * (1.0 / (SWAY_FULL_SPEED - SWAY_LEAST_SPEED)));
    let amplitude = select(clamp(wanted, 0.0, SWAY_WALL_SHARE * clearance), 0.0, is_carried(*person));
    let phase = bits_below((*person).body_status + u32(cadence(*person) * (STEP * PHASE_PARTS)), SWAY_SHIFT);
    (*person).body_status = (u32(amplitude * SWAY_PARTS_PER_METRE) << SWAY_SHIFT) | phase;
}

// In newtons.
fn contact_force(person: Person) -> f32 {
    return f32(person.body_status >> CONTACT_SHIFT) * NEWTONS_PER_CONTACT_PART;
}
