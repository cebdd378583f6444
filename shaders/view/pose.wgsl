// Advances each walk cycle, and lists the visible people by their level of detail.

// The arguments of an indirect draw.
struct DrawArgs {
    vertices: u32,
    instances: atomic<u32>,
    first_vertex_and_instance: vec2u,
}

@group(0) @binding(1) var<storage> people: array<Person>;
@group(0) @binding(2) var<storage, read_write> gaits: array<Gait>;
@group(0) @binding(3) var<storage, read_write> draw_args: array<DrawArgs>;
// `LISTS` lists of slots, all of one length.
@group(0) @binding(4) var<storage, read_write> lists: array<u32>;
@group(0) @binding(5) var<storage> pose_by_state: array<u32>;

// The metres in plan of a stride on steps, which takes two of them.
const CLIMBING_STRIDE = 0.6;

fn add_to(list: u32, slot: u32) {
    lists[list * (arrayLength(&lists) / LISTS) + atomicAdd(&draw_args[list].instances, 1u)] = slot;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u {
        return;
    }
    let person = people[slot];
    let pose = pose_by_state[state_row(person) % max(view.states, 1u)];
    let sitting = f32(pose != UPRIGHT);
    let footing = footing_at(shown_position(person));
    // Those who stand on an escalator are carried.
    let speed = max(length(person.velocity) - 1.1 * footing.belt_speed, 0.0);
    let climbing = f32(footing.nosing > 0.0);
    var gait = gaits[slot];
    if gait.id != person.id || abs(view.elapsed) > 1.0 {
        gait = Gait(vec3f(), climbing, person.facing, signed_unit(hash(1u, person.id)), speed, person.id, sitting, pose, 0u);
    }
    gait.position = footing.position;
    gait.pose = pose;
    let easing = 1.0 - exp(-abs(view.elapsed) * 12.0);
    gait.facing = normalize_or(mix(gait.facing, person.facing, easing), person.facing);
    gait.speed = mix(gait.speed, speed, easing);
    gait.climbing = mix(gait.climbing, climbing, easing);
    // It takes about two thirds of a second to sit down.
    let most_change = 1.5 * abs(view.elapsed);
    gait.sitting += clamp(sitting - gait.sitting, -most_change, most_change);
    // Strides lengthen with speed: 1.5 m at a usual walk.
    let stride = mix(0.55 + 0.68 * gait.speed, CLIMBING_STRIDE, gait.climbing);
    gait.phase = fract(gait.phase + view.elapsed * gait.speed / stride);
    // The legs keep time with the sway that is exported. Replayed people, and those who do not sway, have only the above.
    if sway_amplitude(person) > 0.0 {
        gait.phase = fract(gait_phase(person) - view.lag * cadence(person));
    }
    gaits[slot] = gait;

    let clip = to_clip_at(footing.position.xy, footing.position.z + 0.9);
    if person.id == view.hidden_person || !footing.is_shown || !in_frustum(clip, 1.3) {
        return;
    }
    let pixels_tall = 1.75 * view.eye.w / max(clip.w, 0.1);
    add_to(u32(pixels_tall <= 44.0) + u32(pixels_tall <= 9.0), slot);
    if pose == IN_WHEELCHAIR && pixels_tall > 9.0 {
        add_to(LISTS - 1u, slot);
    }
}
