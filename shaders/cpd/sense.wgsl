// Reads each person's centroid, room and neighbours off the map.

@group(0) @binding(0) var<uniform> atlas: Atlas;
@group(0) @binding(1) var<storage> pages: Pages;
@group(0) @binding(2) var owners: texture_2d<u32>;
@group(0) @binding(3) var<uniform> uniforms: SceneUniforms;
@group(0) @binding(4) var<uniform> motion: Motion;
@group(0) @binding(5) var<storage> states: array<StateRow>;
@group(0) @binding(6) var<storage> people: array<Person>;
@group(0) @binding(7) var<storage> stencils: array<Stencil>;
@group(0) @binding(8) var covers: texture_2d<u32>;
@group(0) @binding(9) var<storage, read_write> scattered: array<u32>;
@group(0) @binding(10) var<storage, read_write> sensed: array<Sensed>;
@group(0) @binding(11) var pictures: texture_2d<u32>;

// In a sparse crowd, gathers by person: looks up each texel that the footprint covers.
fn owned_row(first_texel: vec2u, cover: u32, slot: u32) -> u32 {
    var owned = 0u;
    for (var rest = cover; rest != 0u; rest &= rest - 1u) {
        let column = countTrailingZeros(rest);
        owned |= u32(owner_at(owners, first_texel + vec2u(column, 0u)) == slot + 1u) << column;
    }
    return owned;
}

fn centroid(texels: Moments, fallback: vec2f) -> vec2f {
    return select(fallback, texels.first / max(texels.weight, 1e-6), texels.weight > 0.0);
}

// `scale` turns the probes' metres into texels.
fn find_neighbours(scale: f32, slot: u32, facing: vec2f, apex: vec2u) {
    var probes = PROBES;
    var found = array<u32, PROBE_COUNT>();
    var count = 0u;
    for (var probe = 0u; probe < PROBE_COUNT; probe++) {
        let offset = (facing * probes[probe].x + perp(facing) * probes[probe].y) * scale;
        let in_window = vec2u(window_centre(apex) + clamp(offset, vec2f(-REACH), vec2f(REACH)) + 0.5);
        let owner = owner_at(owners, window_corner(apex) + in_window);
        var known = owner == slot + 1u || owner == 0u;
        for (var earlier = 0u; earlier < count; earlier++) {
            known = known || owner == found[earlier];
        }
        if !known {
            found[count] = owner;
            count++;
        }
    }
    sensed[slot].neighbours = found;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u {
        return;
    }
    let person = people[slot];
    let stencil = stencils[slot];
    let centre = window_centre(stencil.apex);
    let footprint = footprint_of(person, states[state_row(person)], centre);
    let by_texel = gathers_by_texel();
    var owned_sums = Sums();
    var visible_sums = Sums();
    var lost = 0u;
    for (var row = stencil.low.y; row < stencil.high.y; row++) {
        let cover = textureLoad(covers, cover_texel(slot, row), 0).r;
        var bits: u32;
        if by_texel {
            bits = scattered[slot * WINDOW + row];
            scattered[slot * WINDOW + row] = 0u;
        } else {
            bits = owned_row(window_corner(stencil.apex) + vec2u(0u, row), cover, slot);
        }
        owned_sums = with_row(owned_sums, footprint, bits, row);
        visible_sums = with_row(visible_sums, footprint, cover, row);
        lost |= cover ^ bits;
    }
    let owned = weigh(owned_sums, footprint);
    let visible = weigh(visible_sums, footprint);
    let hidden = stencil.hidden;
    let whole = Moments(visible.first + hidden.first, visible.weight + hidden.weight, visible.room + hidden.room, 0.0, 0u);

    // A shader compiler may round equal centroids differently, and a lone person is to feel exactly nothing.
    var by_people = select(vec2f(), centroid(owned, centre) - centroid(visible, centre), lost != 0u);
    if footprint.is_painted && lost != 0u {
        // A picture's bias shrinks with the cell. Taking all of it off would make an even crowd a push from the heavy side.
        by_people += (centroid(whole, centre) - footprint.middle) * (1.0 - (owned.weight + 1e-3) / (visible.weight + 1e-3));
    }
    let by_walls = select(vec2f(), centroid(visible, centre) - centroid(whole, centre), hidden.weight > 0.0);
    // Walls are forgiven in part, but only as far as the space that they hide would have been this person's.
    let share = owned.room / max(visible.room, 1.0);
    let forgiven = share * share * (1.0 - motion.wall_weight);
    sensed[slot].shift = (by_people + by_walls * (1.0 - forgiven)) * uniforms.texel;
    let regained = share * share * share;
    let texel_area = uniforms.texel * uniforms.texel;
    let area = (owned.area + hidden.area * regained) * texel_area;
    // In a crowd, people also keep a margin from walls.
    let room = owned.room + hidden.room * regained * (1.0 - (1.0 - share) * motion.wall_margin);
    sensed[slot].room = max(room, owned.room * 0.5) * texel_area;
    sensed[slot].full_room = whole.room * texel_area;
    sensed[slot].area = area;
    find_neighbours(clamp(sqrt(area * (1.0 / PROBE_FULL_AREA)), PROBE_LEAST_SCALE, 1.0) * (1.0 / uniforms.texel), slot, person.facing, stencil.apex);
}
