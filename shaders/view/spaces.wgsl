// The personal space map, texel for texel, in shades of each owner's colour.

@group(0) @binding(2) var<storage> people: array<Person>;
@group(0) @binding(3) var<storage> appearances: array<u32>;
@group(0) @binding(4) var owners: texture_2d<u32>;
@group(0) @binding(5) var<uniform> atlas: Atlas;
@group(0) @binding(6) var<storage> pages: Pages;

fn owner_of(point: vec2f) -> u32 {
    return owner_at(owners, vec2u(point / view.texel));
}

@fragment
fn fragment(ground: GroundPoint) -> @location(0) vec4f {
    let owner = owner_of(ground.point);
    if owner == 0u {
        discard;
    }
    let person = people[owner - 1u];
    let line = min(view.pixels_per_point / view.pixels_per_metre, 0.5 * view.texel);
    let on_border = owner_of(ground.point + vec2f(line, 0.0)) != owner || owner_of(ground.point + vec2f(0.0, line)) != owner;
    let shade = 0.27 + 0.1 * signed_unit(hash(0u, person.id));
    return premultiplied(person_color(person, appearances[state_row(person)]), select(shade, 0.04, on_border));
}
