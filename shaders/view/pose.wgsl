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
@group(0) @binding(4) var<storage, read_write> detailed: array<u32>;
@group(0) @binding(5) var<storage, read_write> simple: array<u32>;
@group(0) @binding(6) var<storage, read_write> distant: array<u32>;
// For each state, 1 if its people are seated, else 0.
@group(0) @binding(7) var<storage> sitting_by_state: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u {
        return;
    }
    let person = people[slot];
    let sitting = sitting_by_state[state_row(person) % max(view.states, 1u)];
    var gait = gaits[slot];
    if gait.id != person.id || abs(view.elapsed) > 1.0 {
        gait = Gait(person.facing, signed_unit(hash(1u, person.id)), length(person.velocity), person.id, sitting);
    }
    let easing = 1.0 - exp(-abs(view.elapsed) * 12.0);
    gait.facing = normalize_or(mix(gait.facing, person.facing, easing), person.facing);
    gait.speed = mix(gait.speed, length(person.velocity), easing);
    // It takes about two thirds of a second to sit down.
    let most_change = 1.5 * abs(view.elapsed);
    gait.sitting += clamp(sitting - gait.sitting, -most_change, most_change);
    // Strides lengthen with speed: 1.5 m at a usual walk.
    gait.phase = fract(gait.phase + view.elapsed * gait.speed / (0.55 + 0.68 * gait.speed));
    gaits[slot] = gait;

    let clip = to_clip_at(shown_position(person), 0.9);
    if person.id == view.hidden_person || !in_frustum(clip, 1.3) {
        return;
    }
    let pixels_tall = 1.75 * view.eye.w / max(clip.w, 0.1);
    if pixels_tall > 44.0 {
        detailed[atomicAdd(&draw_args[0].instances, 1u)] = slot;
    } else if pixels_tall > 9.0 {
        simple[atomicAdd(&draw_args[1].instances, 1u)] = slot;
    } else {
        distant[atomicAdd(&draw_args[2].instances, 1u)] = slot;
    }
}
