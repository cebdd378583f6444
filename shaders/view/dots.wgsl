// A huge crowd from far off: one pixel for each person.

@group(0) @binding(1) var<storage> people: array<Person>;
@group(0) @binding(2) var<storage> appearances: array<u32>;

struct Dot {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) color: vec3f,
}

@vertex
fn vertex(@builtin(vertex_index) slot: u32) -> Dot {
    let person = people[slot];
    let footing = footing_at(shown_position(person));
    let clip = select(to_clip(footing.position.xy), NOWHERE, person.id == 0u || !footing.is_shown);
    return Dot(clip, person_color(person, appearances[state_row(person)]));
}

@fragment
fn fragment(input: Dot) -> @location(0) vec4f {
    // Translucent, so that the last crowd drawn does not hide the others.
    return premultiplied(input.color, 0.55);
}
