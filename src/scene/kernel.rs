//! Kernels: pictures of a personal space, which give its footprint and how much its owner minds each part of it.

use std::{path::Path, sync::LazyLock};

use glam::{IVec2, Vec2};
use serde::{Deserialize, Serialize};

use super::{Fault, ScenePath, limits};

/// A kernel as written in the scene file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Kernel {
    /// The path of an image, relative to the scene's folder.
    Image(String),
    /// Rows from the front to the back: `.` is outside, and a digit is a weight.
    Painted(Vec<String>),
}

impl Kernel {
    /// The default one, to paint on.
    pub fn round() -> Self {
        KernelPicture::built_in(DEFAULT_KERNEL).map_or(Self::Painted(Vec::new()), |picture| picture.to_kernel())
    }
}

/// The number of cells along a picture's side.
pub(crate) const PICTURE_SIDE: usize = 32;
/// The number of cells in the radius of a personal space.
pub(crate) const RADIUS_CELLS: f32 = 10.0;
/// The greatest weight of a cell.
pub(crate) const MOST_WEIGHT: u8 = 9;
/// Cells within this share of the radius cannot be erased, since that is where others sense the body.
const BODY_CORE: f32 = 0.45;

pub(crate) const DEFAULT_KERNEL: &str = "symmetric";
pub(crate) const BUILT_IN_KERNELS: [&str; 6] =
    [DEFAULT_KERNEL, "vision", "distracted", "keep-right", "keep-left", "stroller"];
/// The pictures of `BUILT_IN_KERNELS`, in the same order.
const BUILT_IN_PGMS: [&str; BUILT_IN_KERNELS.len()] = [
    include_str!("../../assets/kernels/symmetric.pgm"),
    include_str!("../../assets/kernels/vision.pgm"),
    include_str!("../../assets/kernels/distracted.pgm"),
    include_str!("../../assets/kernels/keep-right.pgm"),
    include_str!("../../assets/kernels/keep-left.pgm"),
    include_str!("../../assets/kernels/stroller.pgm"),
];

/// A kernel's cells, row by row, seen from above with the owner in the middle and facing up. A cell is 0 outside the
/// footprint, and otherwise its weight plus 1.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct KernelPicture(Box<[u8; PICTURE_SIDE * PICTURE_SIDE]>);

/// The middle of a cell, in radii to the owner's right and ahead.
fn cell_centre(cell: usize) -> Vec2 {
    let from_middle = |index: usize| (index as f32 + 0.5 - PICTURE_SIDE as f32 / 2.0) / RADIUS_CELLS;
    Vec2::new(from_middle(cell % PICTURE_SIDE), -from_middle(cell / PICTURE_SIDE))
}

impl KernelPicture {
    /// `weight` gets a cell's index and centre, and returns `None` outside the footprint. The core is always kept, and
    /// the picture is cut to a circle so that it fits its square at any rotation.
    fn from_fn(weight: impl Fn(usize, Vec2) -> Option<u8>) -> Self {
        Self(Box::new(std::array::from_fn(|cell| {
            let spot = cell_centre(cell);
            let weight = weight(cell, spot).or((spot.length() < BODY_CORE).then_some(0));
            weight.filter(|_| spot.length() * RADIUS_CELLS < PICTURE_SIDE as f32 / 2.0).map_or(0, |weight| weight + 1)
        })))
    }

    pub fn built_in(name: &str) -> Option<Self> {
        static PICTURES: LazyLock<[Option<KernelPicture>; BUILT_IN_KERNELS.len()]> =
            LazyLock::new(|| BUILT_IN_PGMS.map(KernelPicture::from_plain_pgm));
        PICTURES[BUILT_IN_KERNELS.iter().position(|known| *known == name)?].clone()
    }

    /// Parses a plain (P2) PGM whose grey values are the cells. This needs no image codec, which is optional.
    fn from_plain_pgm(text: &str) -> Option<Self> {
        let without_comments = text.lines().filter_map(|line| line.split('#').next());
        let mut words = without_comments.flat_map(str::split_whitespace);
        let magic = words.next()?;
        let numbers: Vec<u8> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
        let (&[width, height, white], cells) = numbers.split_first_chunk()?;
        let is_valid = magic == "P2"
            && [width, height].map(usize::from) == [PICTURE_SIDE; 2]
            && white == MOST_WEIGHT + 1
            && cells.iter().all(|cell| *cell <= white);
        is_valid.then_some(Self(Box::new(cells.try_into().ok()?)))
    }

    pub fn cells(&self) -> &[u8; PICTURE_SIDE * PICTURE_SIDE] {
        &self.0
    }

    /// `None` outside the footprint.
    pub fn weight(&self, cell: usize) -> Option<u8> {
        self.0[cell].checked_sub(1)
    }

    /// The kernel of someone who looks at their phone: others still keep out of the front, but its owner does not feel
    /// it.
    pub fn without_front(&self) -> Self {
        /// In radii ahead of the owner.
        const FRONT: f32 = 0.3;
        Self::from_fn(|cell, spot| self.weight(cell).map(|weight| if spot.y > FRONT { 0 } else { weight }))
    }

    /// Whether its footprint is that of the default kernel. It then stands for an exact disc, and only its weights are read.
    pub fn is_round(&self) -> bool {
        (0..self.0.len()).all(|cell| self.weight(cell).is_some() == (cell_centre(cell).length() < 1.0))
    }

    /// A round picture, with the weights at its edge carried on to every cell that the exact disc touches. Others stay as they are.
    pub fn with_rim(&self) -> Self {
        /// In cells from the middle: the cell at the first is always in the disc, and none whose centre is past the second touches it.
        const EDGE: f32 = RADIUS_CELLS - 0.75;
        const RIM: f32 = RADIUS_CELLS + 0.8;
        if !self.is_round() {
            return self.clone();
        }
        Self::from_fn(|cell, spot| {
            let edge = (spot.normalize() * Vec2::new(EDGE, -EDGE) + PICTURE_SIDE as f32 / 2.0).as_uvec2();
            let on_rim = spot.length() * RADIUS_CELLS < RIM;
            self.weight(cell).or(self.weight(edge.y as usize * PICTURE_SIDE + edge.x as usize).filter(|_| on_rim))
        })
    }

    /// The picture after a stroke of a round brush of radius `reach`. Lengths are in radii; a weight of `None` erases.
    pub fn painted(&self, [from, to]: [Vec2; 2], reach: f32, weight: Option<u8>) -> Self {
        Self::from_fn(|cell, spot| {
            let along = ((spot - from).dot(to - from) / from.distance_squared(to).max(1e-9)).clamp(0.0, 1.0);
            if spot.distance(from.lerp(to, along)) <= reach { weight } else { self.weight(cell) }
        })
    }

    /// The centre and the weight of each cell in the footprint.
    fn footprint(&self) -> impl Iterator<Item = (Vec2, f32)> {
        (0..self.0.len()).filter_map(|cell| Some((cell_centre(cell), self.weight(cell)?.into())))
    }

    /// How far the footprint reaches, in radii.
    pub fn extent(&self) -> f32 {
        self.footprint().map(|(spot, _)| spot.length()).fold(0.0, f32::max)
    }

    /// How far to the owner's right the weighted centroid lies, in radii.
    pub fn rightward_bias(&self) -> f32 {
        let sums: Vec2 = self.footprint().map(|(spot, weight)| Vec2::new(spot.x, 1.0) * weight).sum();
        sums.x / sums.y.max(1.0)
    }

    /// The share of the cells straight ahead that have any weight: 1 for someone attentive, 0 for someone on their
    /// phone.
    pub fn share_felt_ahead(&self) -> f32 {
        /// The tangent of half the angle that counts as straight ahead.
        const CONE: f32 = 0.6;
        let ahead = self.footprint().filter(|(spot, _)| spot.y > BODY_CORE && spot.x.abs() < CONE * spot.y);
        let sums: Vec2 = ahead.map(|(_, weight)| Vec2::new(weight.min(1.0), 1.0)).sum();
        sums.x / sums.y.max(1.0)
    }

    /// The picture as rows of text for the scene file, cropped symmetrically to the footprint.
    pub fn to_kernel(&self) -> Kernel {
        let half = self.footprint().fold(Vec2::ZERO, |half, (spot, _)| half.max(spot.abs() * RADIUS_CELLS)).ceil();
        let kept = |half: f32| PICTURE_SIDE / 2 - half as usize..PICTURE_SIDE / 2 + half as usize;
        let character = |cell| self.weight(cell).map_or('.', |weight| char::from(b'0' + weight));
        let row = |row: usize| kept(half.x).map(|column| character(row * PICTURE_SIDE + column)).collect();
        Kernel::Painted(kept(half.y).map(row).collect())
    }

    fn from_rows(rows: &[String], place: &ScenePath) -> Result<Self, Fault> {
        let width = rows.first().map_or(0, |row| row.chars().count());
        if !(1..=PICTURE_SIDE).contains(&rows.len().max(width)) {
            let cause = format!("the picture is {width} × {} cells: give 1 to {PICTURE_SIDE} each way", rows.len());
            return Err(place.fault(cause));
        }
        for (index, row) in rows.iter().enumerate() {
            if let Some(character) = row.chars().find(|character| *character != '.' && !character.is_ascii_digit()) {
                return Err(place
                    .then(index)
                    .fault(format!("`{character}` is no cell: write `.` outside, or a weight from 0 to 9")));
            }
            if row.len() != width {
                return Err(place
                    .then(index)
                    .fault(format!("this row has {} cells, and the first has {width}", row.len())));
            }
        }
        Ok(Self::from_fn(|cell, _| {
            let row = (cell / PICTURE_SIDE).checked_sub((PICTURE_SIDE - rows.len()) / 2)?;
            let column = (cell % PICTURE_SIDE).checked_sub((PICTURE_SIDE - width) / 2)?;
            rows.get(row)?.as_bytes().get(column)?.checked_sub(b'0')
        }))
    }

    /// Brightness becomes weight. Transparent pixels lie outside the footprint; in an opaque image, black ones do.
    #[cfg(feature = "images")]
    pub fn from_image(path: &Path) -> Result<Self, String> {
        const LEAST_OPACITY: u8 = 128;
        const LEAST_BRIGHTNESS: u8 = 8;
        let image = super::read_image(path, limits::KERNEL_PIXELS)?.into_luma_alpha8();
        let is_opaque = image.pixels().all(|pixel| pixel[1] >= LEAST_OPACITY);
        let size = IVec2::new(image.width() as i32, image.height() as i32);
        let pixels_per_radius = size.max_element() as f32 * RADIUS_CELLS / PICTURE_SIDE as f32;
        Ok(Self::from_fn(|_, spot| {
            let at = (size.as_vec2() / 2.0 + spot * Vec2::new(1.0, -1.0) * pixels_per_radius).floor().as_ivec2();
            let [brightness, opacity] = image.get_pixel_checked(at.x.try_into().ok()?, at.y.try_into().ok()?)?.0;
            let is_inside = if is_opaque { brightness >= LEAST_BRIGHTNESS } else { opacity >= LEAST_OPACITY };
            is_inside.then(|| (f32::from(brightness) / 255.0 * f32::from(MOST_WEIGHT)).round() as u8)
        }))
    }

    #[cfg(not(feature = "images"))]
    pub fn from_image(path: &Path) -> Result<Self, String> {
        Err(format!("{} cannot be read: build elbowroom with its `images` feature", path.display()))
    }
}

impl Kernel {
    pub fn picture(&self, folder: &Path, place: &ScenePath) -> Result<KernelPicture, Fault> {
        match self {
            Self::Image(path) => {
                KernelPicture::from_image(&folder.join(path)).map_err(|cause| place.then(0).fault(cause))
            }
            Self::Painted(rows) => KernelPicture::from_rows(rows, &place.then(0)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_kernel_parses_and_keeps_the_rules_for_pictures() {
        for (name, text) in BUILT_IN_KERNELS.into_iter().zip(BUILT_IN_PGMS) {
            let picture = KernelPicture::built_in(name).expect(name);
            assert!(text.contains(&format!("# {name}:")), "{name} has another kernel's file");
            assert_eq!(KernelPicture::from_fn(|cell, _| picture.weight(cell)), picture, "{name}");
        }
    }

    #[test]
    fn a_picture_comes_back_from_its_rows_and_from_an_image_of_any_size() {
        let folder = tempfile::tempdir().unwrap();
        for picture in BUILT_IN_KERNELS.map(|name| KernelPicture::built_in(name).unwrap()) {
            assert_eq!(picture.to_kernel().picture(folder.path(), &ScenePath::default()), Ok(picture.clone()));
            for scale in [1, 5] {
                let image = image::GrayAlphaImage::from_fn(32 * scale, 32 * scale, |x, y| {
                    let weight = picture.weight((y / scale * 32 + x / scale) as usize);
                    weight.map_or([255, 0], |weight| [weight * 28, 255]).into()
                });
                image.save(folder.path().join("kernel.png")).unwrap();
                let read = Kernel::Image("kernel.png".into()).picture(folder.path(), &ScenePath::default());
                assert_eq!(read, Ok(picture.clone()));
            }
        }
    }

    #[test]
    fn the_body_cannot_be_erased() {
        let erased = KernelPicture::built_in("stroller").unwrap().painted([Vec2::ZERO; 2], 9.0, None);
        assert!(
            (0.35..BODY_CORE).contains(&erased.extent())
                && erased.share_felt_ahead() == 0.0
                && erased.rightward_bias() == 0.0
        );
    }

    #[test]
    fn the_rim_of_a_round_picture_has_a_weight_wherever_the_exact_disc_reaches() {
        for name in BUILT_IN_KERNELS {
            let picture = KernelPicture::built_in(name).unwrap();
            assert_eq!(picture.is_round(), name != "stroller");
            let with_rim = picture.with_rim();
            for cell in 0..PICTURE_SIDE * PICTURE_SIDE {
                let nearest = (cell_centre(cell).abs() - 0.5 / RADIUS_CELLS).length();
                match picture.weight(cell) {
                    None if picture.is_round() => {
                        assert!(nearest > 1.0 || with_rim.weight(cell).is_some(), "{name} {cell}")
                    }
                    weight => assert_eq!(with_rim.weight(cell), weight),
                }
            }
        }
    }
}
