// What `levels.wgsl` comes to in a scene with one floor: nothing is moved or hidden.

fn placed(section: u32, in_plan: vec2f, elevation: f32) -> vec3f {
    return vec3f(in_plan, 0.0);
}

fn opacity_of(section: u32) -> f32 {
    return 1.0;
}

fn on_ground(shown: vec3f) -> vec4f {
    return to_clip(shown.xy);
}

fn footing_at(point: vec2f) -> Footing {
    return Footing(vec3f(point, 0.0), true, vec2f(), vec2f(), vec2f(), 0.0, 0.0, false);
}
