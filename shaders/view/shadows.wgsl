// A soft shadow for each person: dark where they touch the ground, and fainter away from the sun.

@group(0) @binding(1) var<storage> people: array<Person>;
@group(0) @binding(2) var<storage> appearances: array<u32>;
@group(0) @binding(3) var<storage> gaits: array<Gait>;

struct Shadow {
    @builtin(position) clip: vec4f,
    // Away from the sun and across, in metres before scaling to the person's size.
    @location(0) at: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) slot: u32) -> Shadow {
    let person = people[slot];
    let footing = footing_at(shown_position(person));
    let middle = on_ground(footing.position);
    // Someone who is so far off that a metre covers under four pixels gets no shadow.
    if person.id == 0u || !footing.is_shown || !in_frustum(middle, 1.6) || view.eye.w < 4.0 * middle.w {
        return Shadow(NOWHERE, vec2f());
    }
    let at = mix(vec2f(-0.45), vec2f(1.25, 0.45), quad_corner(index));
    let away = -normalize(SUN.xy);
    // Someone who sits is shorter, and so is the part of their shadow that is cast.
    var reach = 1.0 - 0.3 * gaits[slot].sitting;
    var size = size_of(appearances[state_row(person)]);
    // On a link it would hang in the air beside it.
    if footing.is_in_lift || any(footing.gradient != vec2f()) {
        reach = 0.5;
        size *= 0.7;
    }
    let offset = (away * (at.x * select(1.0, reach, at.x > 0.0)) + perp(away) * at.y) * size;
    return Shadow(on_ground(footing.position + vec3f(offset, footing.nosing + dot(footing.gradient, offset))), at);
}

@fragment
fn fragment(shadow: Shadow) -> @location(0) vec4f {
    let contact = 1.0 - smoothstep(0.05, 0.45, length(shadow.at));
    let cast_shadow = 1.0 - smoothstep(0.25, 1.0, length((shadow.at - vec2f(0.5, 0.0)) / vec2f(0.75, 0.36)));
    return shadow_color(0.75 * contact + 0.45 * cast_shadow * (1.0 - 0.5 * contact));
}
