// A ribbon from each person back through their path points, which narrows and fades with age.

@group(0) @binding(1) var<storage> people: array<Person>;
@group(0) @binding(2) var<storage> appearances: array<u32>;
@group(0) @binding(3) var<storage> path_points: array<PathPoint>;

struct Ribbon {
    @builtin(position) clip: vec4f,
    @location(0) color: vec4f,
    // In pixels: from the middle, and half the width.
    @location(1) across: vec2f,
    // Above 0 on the way to or from a point that is not shown with the person.
    @location(2) gap: f32,
}

// Point 0 is the person, and higher numbers are older. Numbers beyond their oldest point give that point.
fn point_of(slot: u32, number: u32) -> PathPoint {
    let points_per_slot = arrayLength(&path_points) / arrayLength(&people);
    for (var earlier = min(number, points_per_slot); earlier > 0u; earlier--) {
        if path_points[slot * points_per_slot + earlier - 1u].id == people[slot].id {
            return path_points[slot * points_per_slot + earlier - 1u];
        }
    }
    return PathPoint(shown_position(people[slot]), view.seconds, 0u);
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) slot: u32) -> Ribbon {
    let person = people[slot];
    let own = footing_at(shown_position(person));
    if person.id == 0u || !own.is_shown {
        return Ribbon(NOWHERE, vec4f(), vec2f(), 0.0);
    }
    let number = index / 2u;
    let here = point_of(slot, number);
    let newer = point_of(slot, max(number, 1u) - 1u);
    let older = point_of(slot, number + 1u);
    let footing = footing_at(here.position);
    if !footing.is_shown || footing.is_in_lift || any(footing.offset != own.offset) {
        return Ribbon(on_ground(own.position), vec4f(), vec2f(), 1.0);
    }
    let jump = footing_at(newer.position).shift - footing_at(older.position).shift;
    let along = normalize_or(newer.position - older.position - jump, person.facing);
    let life = saturate(1.0 - (view.seconds - here.seconds) / TRAIL_SECONDS);
    let half_width = max(0.055 * life * view.pixels_per_metre, 0.4);
    let aside = (half_width + 0.5) * (f32(index & 1u) * 2.0 - 1.0);
    let color = vec4f(person_color(person, appearances[state_row(person)]), 0.55 * life * life);
    let point = footing.position.xy + perp(along) * (aside / view.pixels_per_metre);
    return Ribbon(on_ground(vec3f(point, footing.position.z + footing.nosing)), color, vec2f(aside, half_width), 0.0);
}

@fragment
fn fragment(ribbon: Ribbon) -> @location(0) vec4f {
    let coverage = saturate(ribbon.across.y + 0.5 - abs(ribbon.across.x)) * f32(ribbon.gap <= 0.0);
    return premultiplied(ribbon.color.rgb, ribbon.color.a * coverage);
}
