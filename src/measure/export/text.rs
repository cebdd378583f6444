//! Writes trajectories as `.txt` and `.csv`.

use std::{
    collections::BTreeMap,
    fs::File,
    io::{self, Write},
};

use super::{
    FrameWriter, TrajectoryFormat,
    decimal::{push_fixed, push_whole},
};
use crate::{Pedestrian, World, measure::csv_cell, world::Surface};

pub(super) struct TextWriter {
    file: File,
    /// The number of bytes in the file.
    written: u64,
    /// Whole frames that are not yet in the file.
    pending: Vec<u8>,
    fps: f64,
    /// For CSV, each crowd's name as a quoted cell. `None` for the text format.
    crowds: Option<Vec<String>>,
    /// The same for the names of the levels and the links, in a scene that has levels.
    surfaces: Option<BTreeMap<Surface, String>>,
}

impl TextWriter {
    pub fn new(file: File, format: TrajectoryFormat, fps: f64, world: &World) -> Self {
        let crowds =
            (format == TrajectoryFormat::Csv).then(|| world.crowds.iter().map(|crowd| csv_cell(&crowd.name)).collect());
        let surfaces = super::surface_names(world, csv_cell);
        let header = match (&crowds, &surfaces) {
            // PedPy finds the unit by substring, so no text of the user's goes in this header.
            (None, None) => format!("# framerate: {fps} fps\n# id frame x/m y/m\n"),
            (None, Some(_)) => format!("# framerate: {fps} fps\n# id frame x/m y/m z/m\n"),
            (Some(_), None) => "id,frame,time,x,y,vx,vy,crowd\n".into(),
            (Some(_), Some(_)) => "id,frame,time,x,y,vx,vy,crowd,z,level\n".into(),
        };
        Self { file, written: 0, pending: header.into(), fps, crowds, surfaces }
    }
}

impl FrameWriter for TextWriter {
    fn add(&mut self, frame: u64, people: &[Pedestrian]) -> io::Result<()> {
        let time = (frame as f64 / self.fps * 1e6).round() / 1e6;
        let (separator, after_id) = match self.crowds {
            Some(_) => (b',', format!(",{frame},{time},")),
            None => (b' ', format!(" {frame} ")),
        };
        let text = &mut self.pending;
        for &Pedestrian { id, crowd, position: [x, y], velocity, elevation, surface, .. } in people {
            push_whole(text, id.into());
            text.extend_from_slice(after_id.as_bytes());
            push_fixed::<4>(text, x);
            text.push(separator);
            push_fixed::<4>(text, y);
            if let Some(crowds) = &self.crowds {
                for part in velocity {
                    text.push(separator);
                    push_fixed::<3>(text, part.into());
                }
                text.push(separator);
                text.extend_from_slice(crowds[crowd].as_bytes());
            }
            if let Some(surfaces) = &self.surfaces {
                text.push(separator);
                push_fixed::<4>(text, elevation);
                if self.crowds.is_some() {
                    text.push(separator);
                    text.extend_from_slice(surfaces[&surface].as_bytes());
                }
            }
            text.push(b'\n');
        }
        const BUFFER_BYTES: usize = 1 << 16;
        if self.pending.len() > BUFFER_BYTES { self.commit() } else { Ok(()) }
    }

    fn commit(&mut self) -> io::Result<()> {
        let outcome = self.file.write_all(&self.pending);
        match outcome {
            Ok(()) => self.written += self.pending.len() as u64,
            // A full disk would leave half a row.
            Err(_) => _ = self.file.set_len(self.written),
        }
        self.pending.clear();
        outcome
    }
}
