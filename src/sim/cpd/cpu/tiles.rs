//! People kept by the tile of the map that they stand in, so that work and memory follow them and not the area.

use glam::{I16Vec2, IVec2, Vec2};

use crate::sim::{
    NONE, Person, SceneUniforms,
    cpd::{SUBTEXELS, WINDOW},
    lanes::LANES,
};

/// The side of a tile, in texels.
pub(super) const TILE: i32 = 256;
/// People this many texels outside a tile can still cover what its own people look at.
pub(super) const OVERLAP: i32 = WINDOW as i32 - 2;
/// People are sorted into cells of this many texels a side. A rim of cells holds the overlap.
const CELL: i32 = 16;
const RIM_CELLS: usize = (OVERLAP as usize).div_ceil(CELL as usize);
const CELLS: usize = (TILE / CELL) as usize + 2 * RIM_CELLS;

/// The slot of a ghost, who is drawn like anyone else and then dropped.
pub(super) const GHOST: u32 = NONE;

#[inline(always)]
pub(super) fn texel_of(uniforms: &SceneUniforms, position: Vec2) -> IVec2 {
    (position * uniforms.subtexels_per_metre).map(f32::round_ties_even).as_ivec2() / SUBTEXELS as i32
}

/// Those whom one tile moved in the last step. A few of them may have crossed its edge.
#[derive(Clone, Default)]
pub(super) struct Residents {
    pub people: Vec<Person>,
    /// For each of `people`, all that sorting them into tiles reads.
    tags: Vec<ResidentTag>,
    /// The indices of those whom another tile needs too.
    outer: Vec<u32>,
    /// The tiles that they touch: a bit for each of the 3 × 3 round this one.
    touched: u16,
}

#[derive(Clone, Copy)]
struct ResidentTag {
    slot: u32,
    /// From the tile's corner.
    texel: I16Vec2,
}

impl Residents {
    /// Without the ghosts.
    pub fn with_slots(&self) -> impl Iterator<Item = (u32, &Person)> {
        self.tags.iter().map(|tag| tag.slot).zip(&self.people).filter(|(slot, _)| *slot != GHOST)
    }

    /// `by_slot` must be where these stand.
    pub fn replace_people(&mut self, by_slot: &[Person]) {
        for (tag, person) in self.tags.iter().zip(&mut self.people).filter(|(tag, _)| tag.slot != GHOST) {
            *person = by_slot[tag.slot as usize];
        }
    }

    pub fn clear(&mut self) {
        self.people.clear();
        self.tags.clear();
        self.outer.clear();
        self.touched = 0;
    }

    pub fn reserve(&mut self, people: usize) {
        if self.people.capacity() < people {
            self.people.reserve_exact(people + people / 8);
            self.tags.reserve_exact(people + people / 8);
        }
    }

    /// `texel` is counted from the tile's corner.
    #[inline(always)]
    pub fn add(&mut self, slot: u32, texel: IVec2, person: &Person) {
        // The product has a bit for each of the 3 × 3 tiles round this one that they are in or near.
        let columns = 0b010 | u16::from(texel.x < OVERLAP) | u16::from(texel.x >= TILE - OVERLAP) << 2;
        let rows = 0b001_000 | u16::from(texel.y < OVERLAP) | u16::from(texel.y >= TILE - OVERLAP) << 6;
        self.touched |= columns * rows;
        if columns * rows != 0b010_000 {
            self.outer.push(self.people.len() as u32);
        }
        self.people.push(*person);
        self.tags.push(ResidentTag { slot, texel: texel.as_i16vec2() });
    }
}

pub(super) struct Tiles {
    grid: IVec2,
    pub residents: Vec<Residents>,
}

impl Tiles {
    pub fn new(texels: IVec2) -> Self {
        let grid = texels / TILE + 1;
        Self { grid, residents: (0..grid.element_product()).map(|_| Residents::default()).collect() }
    }

    pub fn at(&self, index: usize) -> IVec2 {
        IVec2::new(index as i32 % self.grid.x, index as i32 / self.grid.x)
    }

    pub fn index_of(&self, uniforms: &SceneUniforms, position: Vec2) -> usize {
        let tile = texel_of(uniforms, position) / TILE;
        (tile.y * self.grid.x + tile.x) as usize
    }

    /// `texel` is where they stand on the whole map. Gives the index of their tile, if nobody was in it before.
    pub fn add(&mut self, slot: u32, texel: IVec2, person: &Person) -> Option<usize> {
        let tile = texel / TILE;
        let index = (tile.y * self.grid.x + tile.x) as usize;
        self.residents[index].add(slot, texel - tile * TILE, person);
        (self.residents[index].people.len() == 1).then_some(index)
    }

    /// The 3 × 3 tiles round one, as far as they exist, each with its bit in `touched`.
    fn around(&self, index: usize) -> impl Iterator<Item = (usize, i32)> {
        let tile = self.at(index);
        (0..9).filter_map(move |bit| {
            let other = tile + IVec2::new(bit % 3 - 1, bit / 3 - 1);
            (other.min_element() >= 0 && other.cmplt(self.grid).all())
                .then_some(((other.y * self.grid.x + other.x) as usize, bit))
        })
    }

    /// The tiles that anyone is in or near, out of those that hold someone.
    pub fn touched_by(&self, occupied: impl Iterator<Item = usize>, touched: &mut Vec<usize>) {
        touched.clear();
        for index in occupied {
            let bits = self.residents[index].touched;
            touched.extend(self.around(index).filter(|(_, bit)| bits >> bit & 1 != 0).map(|(other, _)| other));
        }
        touched.sort_unstable();
        touched.dedup();
    }

    /// Lists everyone in a tile or its overlap, cell by cell, so that one person's texels are still in cache for the next.
    /// An index into the list is an owner on the map, so the first entry only stands for nobody. Tiles share their cells, so all of them
    /// list any two people in the same order.
    ///
    /// Unless `needs_whole_map`, it leaves out those in the overlap who are too far from all in the tile to matter.
    #[inline(always)]
    pub fn gather(&self, index: usize, needs_whole_map: bool) -> Vec<TileEntry<'_>> {
        let others = self.around(index).map(|(tile, _)| self.residents[tile].outer.len());
        let mut unsorted = Vec::with_capacity(self.residents[index].people.len() + others.sum::<usize>());
        for (tile, _) in self.around(index) {
            let Residents { people, tags, outer, .. } = &self.residents[tile];
            let shift = ((self.at(tile) - self.at(index)) * TILE).as_i16vec2();
            let mut add = |&ResidentTag { slot, texel }: &ResidentTag, person| {
                if (texel + shift + OVERLAP as i16).as_u16vec2().max_element() < (TILE + 2 * OVERLAP) as u16 {
                    unsorted.push(TileEntry::new(person, slot, texel + shift));
                }
            };
            if tile == index {
                tags.iter().zip(people).for_each(|(tag, person)| add(tag, person));
            } else {
                outer.iter().for_each(|&resident| add(&tags[resident as usize], &people[resident as usize]));
            }
        }
        let mut starts = [0u32; CELLS * CELLS];
        unsorted.iter().for_each(|entry| starts[usize::from(entry.cell)] += 1);
        let near = if needs_whole_map { [u32::MAX; CELLS] } else { within_overlap(&held_cells(&starts)) };
        // Those who are left out go past the end.
        let (mut kept, mut left_out) = (1, unsorted.len() as u32 + 1);
        for (starts, near) in starts.chunks_exact_mut(CELLS).zip(near) {
            for (column, start) in starts.iter_mut().enumerate() {
                let count = *start;
                if near >> column & 1 == 1 {
                    (*start, kept) = (kept, kept + count);
                } else {
                    left_out -= count;
                    *start = left_out;
                }
            }
        }
        let Some(&anyone) = unsorted.first() else { return Vec::new() };
        let nobody = TileEntry { is_inside: false, ..anyone };
        let mut entries = vec![nobody; unsorted.len() + 1];
        for entry in unsorted {
            let next = &mut starts[usize::from(entry.cell)];
            entries[*next as usize] = entry;
            *next += 1;
        }
        entries.truncate(kept as usize);
        entries
    }
}

/// The cells of the tile itself that hold someone, as rows of bits.
#[inline(always)]
fn held_cells(counts: &[u32; CELLS * CELLS]) -> [u32; CELLS] {
    let mut held = [0; CELLS];
    for row in RIM_CELLS..CELLS - RIM_CELLS {
        for column in RIM_CELLS..CELLS - RIM_CELLS {
            held[row] |= u32::from(counts[row * CELLS + column] > 0) << column;
        }
    }
    held
}

/// The cells that are within `RIM_CELLS` of some, as rows of bits.
#[inline(always)]
fn within_overlap(cells: &[u32; CELLS]) -> [u32; CELLS] {
    std::array::from_fn(|row| {
        let rows = &cells[row.saturating_sub(RIM_CELLS)..(row + RIM_CELLS + 1).min(CELLS)];
        let above_and_below = rows.iter().fold(0, |all, row| all | row);
        (0..RIM_CELLS).fold(above_and_below, |near, _| near | near << 1 | near >> 1)
    })
}

/// Someone in a tile or its overlap.
#[derive(Clone, Copy)]
pub(super) struct TileEntry<'step> {
    pub person: &'step Person,
    pub slot: u32,
    /// The index of their cell, counted row by row from the outside of the rim.
    cell: u16,
    /// In the tile itself and not its overlap, and no ghost.
    pub is_inside: bool,
}

impl<'step> TileEntry<'step> {
    /// `texel` is counted from the tile's corner.
    #[inline(always)]
    fn new(person: &'step Person, slot: u32, texel: I16Vec2) -> Self {
        let cell = (texel + CELL as i16 * RIM_CELLS as i16).as_u16vec2() / CELL as u16;
        let is_inside = (texel.as_u16vec2().max_element() < TILE as u16) & (slot != GHOST);
        Self { person, slot, cell: cell.y * CELLS as u16 + cell.x, is_inside }
    }
}

/// The people whom a batch's owners stand for.
#[inline(always)]
pub(super) fn people_of<'step>(entries: &[TileEntry<'step>], owners: [u32; LANES]) -> [&'step Person; LANES] {
    let mut people = [entries[0].person; LANES];
    for (person, owner) in people.iter_mut().zip(owners) {
        *person = entries[owner as usize].person;
    }
    people
}
