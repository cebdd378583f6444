// A texture that spans the whole scene.

@group(0) @binding(2) var sheet: texture_2d<f32>;
@group(0) @binding(3) var smoothly: sampler;
@group(0) @binding(4) var<uniform> sheet_sight: Sight;

fn on_sheet(point: vec2f) -> vec4f {
    return textureSampleLevel(sheet, smoothly, in_picture(sheet_sight, point), 0.0);
}
