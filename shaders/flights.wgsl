// Finds the flight at a point of the map. A shader that includes this has `charts.wgsl` and the binding `flights`.

struct FlightAt {
    // Into `flights`, or `NONE`.
    index: u32,
    // The metres along it of its nearest point, and the metres to there.
    along: f32,
    distance: f32,
}

// The flight that a point of a cell is on, or else on a landing the nearest. Twin of `ChartIndex::flight_at`.
fn flight_at(cell: ChartCell, point: vec2f) -> FlightAt {
    var found = FlightAt(NONE, 0.0, select(1e-6, 1e6, is_of_link(cell)));
    let range = unpacked_range(cell.flights);
    for (var index = range.x; index < range.y; index++) {
        let flight = flights[index];
        let local = vec2f(dot(flight.along, point - flight.start), perp_dot(flight.along, point - flight.start));
        let nearest = clamp(local, vec2f(0.0, -flight.half_width), vec2f(flight.length, flight.half_width));
        if distance(nearest, local) < found.distance {
            found = FlightAt(index, nearest.x, distance(nearest, local));
        }
    }
    return found;
}
