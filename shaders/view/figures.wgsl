// People in 3D. The shirt carries the colour. Height, build, skin, hair and trousers come from a hash of the id.

@group(0) @binding(1) var<storage> people: array<Person>;
@group(0) @binding(2) var<storage> appearances: array<u32>;
@group(0) @binding(3) var<storage> gaits: array<Gait>;
@group(0) @binding(4) var<storage> visible_slots: array<u32>;
@group(0) @binding(5) var<storage> vertices: array<MeshVertex>;

// The heights of the joints of the figure in `assets/figure.ron`, in metres.
const HIP = 0.92;
const KNEE = 0.49;
const SHOULDER = 1.41;
const ELBOW = 1.15;
// The angles of someone who sits, in radians: of the knee and the hip, and of the elbow and the shoulder.
const SEATED_LEG = vec2f(-1.57, 1.57);
const SEATED_ARM = vec2f(1.0, 0.15);
// The metres by which their hips are behind the seat's position.
const SEATED_SETBACK = 0.1;

// Rotates a vertex forwards about a joint at this height, by an angle in radians.
fn swung(part: MeshVertex, joint: f32, angle: f32) -> MeshVertex {
    let turn = mat2x2f(cos(angle), sin(angle), -sin(angle), cos(angle));
    let at = turn * (part.position.xz - vec2f(0.0, joint)) + vec2f(0.0, joint);
    let normal = turn * part.normal.xz;
    return MeshVertex(vec3f(at.x, part.position.y, at.y), part.limb, vec3f(normal.x, part.normal.y, normal.y), part.material);
}

fn posed(rest: MeshVertex, gait: Gait) -> MeshVertex {
    let cycle = 6.2832 * gait.phase + select(0.0, 3.1416, rest.position.y < 0.0);
    let stride = 0.4 * sqrt(gait.speed / 1.4) * smoothstep(0.02, 0.25, gait.speed) * (1.0 - gait.sitting);
    let running = smoothstep(1.9, 2.8, gait.speed);
    // Legs bend at the knee while they swing forwards; arms swing against them.
    var joints = vec2f(KNEE, HIP);
    var angles = vec2f(-stride * (0.15 + (1.7 + running) * max(cos(cycle + 0.5), 0.0)), stride * (sin(cycle) + 0.22));
    // On steps the leg that swings forwards is lifted to the next one.
    let lifted = gait.climbing * smoothstep(0.02, 0.25, gait.speed) * max(cos(cycle - 0.6), 0.0);
    angles += lifted * vec2f(-0.75, 0.6);
    if rest.limb == ARM {
        joints = vec2f(ELBOW, SHOULDER);
        angles = vec2f(0.15 + stride * (0.6 - 0.4 * sin(cycle)) + running, -0.8 * stride * sin(cycle) - 0.2 * running);
    }
    angles = mix(angles, select(SEATED_LEG, SEATED_ARM, rest.limb == ARM), gait.sitting);
    var part = rest;
    if rest.limb == LEG || rest.limb == ARM {
        // A ring that lies on the joint turns half as far as those below it.
        let below_joint = saturate(0.5 + (joints.x - rest.position.z) / 0.05);
        part = swung(swung(part, joints.x, below_joint * angles.x), joints.y, angles.y);
    }
    // The hips sink as the thighs turn. The distant figure has no legs, and keeps its foot on the ground.
    let sinking = (HIP - KNEE) * (1.0 - cos(SEATED_LEG.y * gait.sitting));
    part.position.z = max(part.position.z - sinking, min(part.position.z, 0.0));
    part.position.x -= SEATED_SETBACK * gait.sitting;
    // The body dips as the legs part, and leans into its speed.
    part.position.z -= 0.3 * stride * stride * sin(cycle) * sin(cycle);
    part.position.x += max(part.position.z - HIP, 0.0) * 0.04 * gait.speed;
    return part;
}

fn material_color(material: u32, person: Person, appearance: u32) -> vec3f {
    let shirt = person_color(person, appearance);
    let random = unpack4x8unorm(hash(2u, person.id));
    var colors = array(
        // Shirts vary in brightness only when coloured by crowd. Otherwise they must match the legend exactly.
        shirt * select(1.0, 0.8 + 0.25 * random.x, view.coloring == 0u),
        mix(mix(vec3f(0.26, 0.3, 0.4), vec3f(0.46, 0.45, 0.44), random.y), shirt, 0.3),
        mix(vec3f(0.96, 0.8, 0.68), vec3f(0.48, 0.32, 0.22), random.z * random.z),
        mix(vec3f(0.17, 0.13, 0.12), vec3f(0.62, 0.48, 0.3), random.w * random.w * (1.0 - random.z)),
        vec3f(0.16 + 0.6 * f32(random.x > 0.7)),
    );
    return colors[material - SHIRT];
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> LitVertex {
    let slot = visible_slots[instance];
    let person = people[slot];
    let gait = gaits[slot];
    let appearance = appearances[state_row(person)];
    var part = posed(vertices[index], gait);
    // The body leans from the feet, so that the head sways fully.
    part.position.y -= sway_amplitude(person) * cos(6.2832 * gait.phase) * part.position.z / 1.65;
    let build = unpack4x8unorm(hash(3u, person.id));
    // The mass that gives the size includes a wheelchair's.
    let size = select(size_of(appearance), 1.0, gait.pose == IN_WHEELCHAIR);
    let scale = size * vec2f(0.9 + 0.16 * build.z, 0.89 + 0.09 * (build.x + build.y));
    let turn = mat2x2f(gait.facing, perp(gait.facing));
    // Chairs have one height, so a child's feet leave the ground.
    let lift = gait.sitting * KNEE * max(1.0 - scale.y, 0.0);
    let clip = to_clip_at(gait.position.xy + turn * part.position.xy * scale.x, gait.position.z + part.position.z * scale.y + lift);
    // Less light gets down among the legs.
    let ambient_occlusion = 0.72 + 0.28 * saturate(part.position.z / 1.3);
    let normal = vec3f(turn * part.normal.xy, part.normal.z);
    return LitVertex(clip, lit(material_color(part.material, person, appearance), normal) * ambient_occlusion);
}

@fragment
fn fragment(surface: LitVertex) -> @location(0) vec4f {
    return vec4f(surface.color, 1.0);
}
