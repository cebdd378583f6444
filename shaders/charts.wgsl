// Reads the index of the map's charts, as `ChartIndex` does. A shader that includes this has the binding `chart_cells`,
// with a `ChartCell` in each texel.

// `side` is that of a cell, in metres.
fn cell_at(point: vec2f, side: f32) -> ChartCell {
    let texel = textureLoad(chart_cells, min(vec2u(point / side), textureDimensions(chart_cells) - 1u), 0);
    return ChartCell(texel.x, texel.y, texel.z, texel.w);
}

fn is_of_link(cell: ChartCell) -> bool {
    return cell.chart >> 16u == 1u;
}

// What is added to a point in plan to put it on the cell's chart.
fn shift_of(cell: ChartCell, side: f32) -> vec2f {
    return vec2f(vec2i(i32(cell.shift << 16u), i32(cell.shift)) >> vec2u(16u)) * side;
}

// The first index, and one past the last.
fn unpacked_range(packed: u32) -> vec2u {
    return (packed >> 8u) + vec2u(0u, packed & 0xffu);
}
