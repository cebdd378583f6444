// Counts the people of the last frame in each square metre.

@group(0) @binding(0) var<uniform> uniforms: MeterUniforms;
@group(0) @binding(1) var<storage> tracks: array<Track>;
@group(0) @binding(2) var<storage, read_write> occupancy: array<atomic<u32>>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot < arrayLength(&tracks) && tracks[slot].id != 0u {
        let square = min(vec2u(tracks[slot].position + uniforms.shift), uniforms.squares - 1u);
        atomicAdd(&occupancy[square.y * uniforms.squares.x + square.x], 1u);
    }
}
