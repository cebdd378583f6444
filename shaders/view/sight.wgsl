// The camera and the moment, for every shader of the view.

@group(0) @binding(0) var<uniform> sight: Sight;

fn to_clip(point: vec2f) -> vec4f {
    return vec4f((point - sight.centre) * sight.clip_per_metre, 0.0, 1.0);
}

// Where someone is between the last two steps.
fn shown_position(person: Person) -> vec2f {
    return person.position - person.velocity * sight.lag;
}

fn along_scale(stops: array<u32, 6>, share: f32) -> vec3f {
    var colors = stops;
    let place = saturate(share) * 5.0;
    let below = min(u32(place), 4u);
    return mix(unpack4x8unorm(colors[below]), unpack4x8unorm(colors[below + 1u]), place - f32(below)).rgb;
}

// `look` is the crowd's packed colour.
fn person_color(person: Person, look: u32) -> vec3f {
    switch sight.coloring {
        case BY_SPEED: { return speed_color(length(person.velocity)); }
        case BY_DENSITY: { return density_color(person.density); }
        default: { return unpack4x8unorm(look).rgb; }
    }
}

fn premultiplied(color: vec3f, alpha: f32) -> vec4f {
    return vec4f(color * alpha, alpha);
}
