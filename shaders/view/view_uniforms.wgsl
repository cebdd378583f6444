// The view uniforms, and the projection and colouring that the renderer's shaders share.

@group(0) @binding(0) var<uniform> view: ViewUniforms;

// What a point of the map stands on, and where it is shown.
struct Footing {
    position: vec3f,
    is_shown: bool,
    // From the plan to the map, and from the plan to where it is shown.
    shift: vec2f,
    offset: vec2f,
    // The metres of shown height that it gains with each metre east and north.
    gradient: vec2f,
    // On steps, the metres by which their edges are shown above it; else 0.
    nosing: f32,
    // On an escalator, in m/s; else 0.
    belt_speed: f32,
    // Whether it is in a car that is under way.
    is_in_lift: bool,
}

fn to_clip_at(point: vec2f, height: f32) -> vec4f {
    return view.matrix * vec4f(point - view.centre, height - view.height, 1.0);
}

fn to_clip(point: vec2f) -> vec4f {
    return to_clip_at(point, 0.0);
}

// Whether anything within `reach` metres of a point may be in the picture.
fn in_frustum(clip: vec4f, reach: f32) -> bool {
    let rows = transpose(view.matrix);
    return all(abs(clip.xy) <= clip.w + reach * (vec2f(length(rows[0].xyz), length(rows[1].xyz)) + length(rows[3].xyz)));
}

// Where someone is at the simulated time shown, which lies between the last two steps.
fn shown_position(person: Person) -> vec2f {
    return person.position - person.velocity * view.lag;
}

// A person's size relative to an adult's. `appearance` has their packed colour, with the size in the last byte.
fn size_of(appearance: u32) -> f32 {
    return f32(appearance >> 24u) / 128.0;
}

fn density_color(density: f32) -> vec3f {
    let band = f32(density * FEMA_LOOSE > 1.0) + dot(vec4f(density * FEMA_AREAS > vec4f(1.0)), vec4f(1.0));
    return select(smooth_density_color(density), fema_color(band), view.uses_fema_bands == 1u);
}

fn person_color(person: Person, appearance: u32) -> vec3f {
    switch view.coloring {
        case BY_SPEED: { return speed_color(length(person.velocity)); }
        case BY_DENSITY: { return density_color(person.density); }
        case BY_CONTACT: { return contact_color(contact_force(person) / 1000.0); }
        case BY_COLLISIONS: {
            let calm = select(ATTENTION.x, ATTENTION.y, state_row(person) / max(view.states, 1u) % 2u == 1u);
            return mix(unpack4x8unorm(calm).rgb, unpack4x8unorm(ATTENTION.z).rgb, saturate(f32(near_collision_timer(person)) / 5.0));
        }
        // The crowds' colours are chosen for a dark ground.
        default: {
            let light = f32(view.is_light_theme);
            return pow(unpack4x8unorm(appearance).rgb, vec3f(1.0 + 0.45 * light)) * (1.0 - 0.06 * light);
        }
    }
}

// Unpacks an index into the theme's colours, with an opacity in the last byte.
fn theme_color(packed: u32) -> vec4f {
    return vec4f(unpack4x8unorm(view.theme_colors[(packed >> 2u) & 1u][packed & 3u]).rgb, f32(packed >> 24u) / 255.0);
}

fn premultiplied(color: vec3f, alpha: f32) -> vec4f {
    return vec4f(color * alpha, alpha);
}
