// A ribbon from each person back through their marks, which narrows and fades with age.

@group(0) @binding(1) var<storage> people: array<Person>;
@group(0) @binding(2) var<storage> looks: array<u32>;
@group(0) @binding(3) var<storage> marks: array<Mark>;

struct Ribbon {
    @builtin(position) clip: vec4f,
    @location(0) color: vec4f,
    // In pixels: from the middle, and half the width.
    @location(1) across: vec2f,
}

// Point 0 is the person. Past their first mark, every point is that one.
fn point_of(slot: u32, number: u32) -> Mark {
    let each = arrayLength(&marks) / arrayLength(&people);
    for (var earlier = min(number, each); earlier > 0u; earlier--) {
        if marks[slot * each + earlier - 1u].id == people[slot].id {
            return marks[slot * each + earlier - 1u];
        }
    }
    return Mark(shown_position(people[slot]), sight.seconds, 0u);
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) slot: u32) -> Ribbon {
    let person = people[slot];
    if person.id == 0u {
        return Ribbon(NOWHERE, vec4f(), vec2f());
    }
    let number = index / 2u;
    let here = point_of(slot, number);
    let along = normalize_or(point_of(slot, max(number, 1u) - 1u).position - point_of(slot, number + 1u).position, person.facing);
    let life = saturate(1.0 - (sight.seconds - here.seconds) / TRAIL_SECONDS);
    let half_width = max(0.055 * life * sight.pixels_per_metre, 0.4);
    let aside = (half_width + 0.5) * (f32(index & 1u) * 2.0 - 1.0);
    let color = vec4f(person_color(person, looks[state_of(person)]), 0.55 * life * life);
    return Ribbon(to_clip(here.position + perp(along) * (aside / sight.pixels_per_metre)), color, vec2f(aside, half_width));
}

@fragment
fn fragment(ribbon: Ribbon) -> @location(0) vec4f {
    return premultiplied(ribbon.color.rgb, ribbon.color.a * saturate(ribbon.across.y + 0.5 - abs(ribbon.across.x)));
}
