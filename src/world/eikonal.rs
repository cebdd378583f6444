//! Solves |∇T| = cost on the lattice.
//!
//! Blocks wait in a queue, nearest the goal first. Each is swept until it settles, and then hands its edges to its neighbours.

use std::{cmp::Reverse, collections::BinaryHeap};

use super::{
    field::UNREACHABLE,
    lattice::{Block, FINE, Lattice, Terrain},
    transfers::{Transfer, Transfers},
};

/// Gains smaller than this, in metres, are not passed on.
const SETTLED: f32 = 2e-4;
const MOST_NODES: usize = (FINE as usize + 1).pow(2);

#[derive(Clone, Copy)]
enum Side {
    West,
    East,
    South,
    North,
}

impl Side {
    const FACING: [(Self, Self); 4] =
        [(Self::West, Self::East), (Self::East, Self::West), (Self::South, Self::North), (Self::North, Self::South)];

    fn node(self, block: Block, along: usize) -> usize {
        let side = block.side();
        block.first_node as usize
            + match self {
                Self::West => along * side,
                Self::East => along * side + side - 1,
                Self::South => along,
                Self::North => (side - 1) * side + along,
            }
    }

    fn neighbour(self, lattice: &Lattice, index: usize) -> Option<usize> {
        let width = lattice.grid.x as usize;
        let neighbour = match self {
            Self::West => index.checked_sub(1).filter(|west| west / width == index / width),
            Self::East => Some(index + 1).filter(|east| east / width == index / width),
            Self::South => index.checked_sub(width),
            Self::North => Some(index + width),
        };
        neighbour.filter(|&neighbour| lattice.blocks.get(neighbour).is_some_and(|block| block.cells > 0))
    }
}

/// Spreads the values that `seeded` blocks already hold over everything that they connect to.
pub(super) fn solve(
    lattice: &Lattice,
    terrain: &[Terrain],
    transfers: &Transfers,
    values: &mut [f32],
    seeded: &[usize],
) {
    let mut seeded = seeded.to_vec();
    while !seeded.is_empty() {
        spread(lattice, terrain, transfers, values, &seeded);
        let is_needed = |transfer: &&Transfer| values[transfer.to_node] >= UNREACHABLE;
        let needed: Vec<&Transfer> = transfers.last_resort.iter().filter(is_needed).collect();
        seeded = needed.into_iter().filter_map(|transfer| apply(transfer, values).map(|_| transfer.to_block)).collect();
    }
}

/// Gives the node's new value, if that is lower.
fn apply(transfer: &Transfer, values: &mut [f32]) -> Option<f32> {
    let offered = values[transfer.from_node] + transfer.cost;
    (offered < values[transfer.to_node] - SETTLED).then(|| {
        values[transfer.to_node] = offered;
        offered
    })
}

fn spread(lattice: &Lattice, terrain: &[Terrain], transfers: &Transfers, values: &mut [f32], seeded: &[usize]) {
    // Non-negative floats sort like their bits.
    let mut queue: BinaryHeap<_> = seeded.iter().map(|&index| Reverse((0u32, index))).collect();
    let mut waiting = vec![false; lattice.blocks.len()];
    for &index in seeded {
        waiting[index] = true;
    }
    while let Some(Reverse((_, index))) = queue.pop() {
        if !std::mem::take(&mut waiting[index]) {
            continue;
        }
        let block = lattice.blocks[index];
        settle(&mut values[block.nodes()], &terrain[block.nodes()], block.side());
        for (own, facing) in Side::FACING {
            let Some(neighbour) = own.neighbour(lattice, index) else { continue };
            if let Some(least) = hand_over(values, terrain, (block, own), (lattice.blocks[neighbour], facing)) {
                waiting[neighbour] = true;
                queue.push(Reverse((least.to_bits(), neighbour)));
            }
        }
        for transfer in transfers.by_block.get(&index).into_iter().flatten() {
            if let Some(value) = apply(transfer, values)
                && !std::mem::replace(&mut waiting[transfer.to_block], true)
            {
                queue.push(Reverse((value.to_bits(), transfer.to_block)));
            }
        }
    }
}

/// Lowers one block's edge to its neighbour's, and gives the least value that changed.
fn hand_over(
    values: &mut [f32],
    terrain: &[Terrain],
    (from, from_side): (Block, Side),
    (to, to_side): (Block, Side),
) -> Option<f32> {
    let mut least = None::<f32>;
    for along in 0..to.side() {
        // Cells come in powers of two.
        let scaled = along * from.cells as usize;
        let before = scaled >> to.cells.ilog2();
        let past = scaled & (to.cells as usize - 1);
        let mut offered = values[from_side.node(from, before)];
        if past > 0 {
            let next = values[from_side.node(from, before + 1)];
            let link = terrain[from_side.node(from, before)];
            let cut = if matches!(from_side, Side::West | Side::East) { link.wall_north } else { link.wall_east };
            if cut || offered.max(next) >= UNREACHABLE {
                continue;
            }
            offered += (next - offered) * past as f32 / to.cells as f32;
        }
        let held = &mut values[to_side.node(to, along)];
        if offered < *held - SETTLED {
            *held = offered;
            least = Some(least.map_or(offered, |least| least.min(offered)));
        }
    }
    least
}

/// Sweeps a block from each corner in turn, visiting only the nodes that a neighbour's change may have lowered.
fn settle(values: &mut [f32], terrain: &[Terrain], side: usize) {
    let mut stale = [true; MOST_NODES];
    let last = side - 1;
    for sweep in 0.. {
        let mut changed = false;
        for row in 0..side {
            let y = if sweep & 2 == 0 { row } else { last - row };
            for column in 0..side {
                let x = if (sweep + 1) & 2 == 0 { column } else { last - column };
                let node = y * side + x;
                if !std::mem::take(&mut stale[node]) {
                    continue;
                }
                let neighbours = [
                    (x > 0 && !terrain[node - 1].wall_east).then(|| node - 1),
                    (x < last && !terrain[node].wall_east).then_some(node + 1),
                    (y > 0 && !terrain[node - side].wall_north).then(|| node - side),
                    (y < last && !terrain[node].wall_north).then_some(node + side),
                ];
                let mut onwards = neighbours.map(|next| next.map_or(UNREACHABLE, |next| values[next]));
                if terrain[node].forbidden_moves != 0 {
                    for bit in (0..4).filter(|bit| terrain[node].forbidden_moves >> bit & 1 == 1) {
                        onwards[bit] = UNREACHABLE;
                    }
                }
                let [west, east, south, north] = onwards;
                let value = upwind(west.min(east), south.min(north), terrain[node].cost);
                if value < values[node] - SETTLED {
                    values[node] = value;
                    changed = true;
                    for next in neighbours.into_iter().flatten() {
                        stale[next] |= values[next] > value;
                    }
                }
            }
        }
        if !changed {
            return;
        }
    }
}

/// The first-order Godunov update from the lower neighbour along each axis.
fn upwind(across: f32, along: f32, cost: f32) -> f32 {
    let difference = (across - along).abs();
    if difference >= cost {
        across.min(along) + cost
    } else {
        0.5 * (across + along + (2.0 * cost * cost - difference * difference).sqrt())
    }
}
