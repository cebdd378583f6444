//! `.txt` and `.csv`.

use std::{
    fs::File,
    io::{self, Write},
};

use super::{Format, Sink};
use crate::{Pedestrian, World, measure::text_cell};

pub(super) struct Rows {
    file: File,
    /// The bytes in it, and the whole frames that are not yet.
    written: u64,
    pending: Vec<u8>,
    fps: f64,
    /// For CSV, each crowd's name as a cell.
    crowds: Option<Vec<String>>,
}

impl Rows {
    pub fn new(file: File, format: Format, fps: f64, world: &World) -> Self {
        let crowds = (format == Format::Csv).then(|| world.crowds.iter().map(|crowd| text_cell(&crowd.name)).collect());
        let header = match crowds {
            // PedPy finds the unit by substring, so no text of the user's goes in this header.
            None => format!("# framerate: {fps} fps\n# id frame x/m y/m\n"),
            Some(_) => "id,frame,time,x,y,vx,vy,crowd\n".into(),
        };
        Self { file, written: 0, pending: header.into(), fps, crowds }
    }
}

impl Sink for Rows {
    fn add(&mut self, frame: u64, people: &[Pedestrian]) -> io::Result<()> {
        let time = (frame as f64 / self.fps * 1e6).round() / 1e6;
        for &Pedestrian { id, crowd, position: [x, y], velocity: [vx, vy], .. } in people {
            match &self.crowds {
                None => writeln!(self.pending, "{id} {frame} {x:.4} {y:.4}")?,
                Some(crowds) => {
                    writeln!(self.pending, "{id},{frame},{time},{x:.4},{y:.4},{vx:.3},{vy:.3},{}", crowds[crowd])?
                }
            }
        }
        if self.pending.len() > 1 << 16 { self.commit() } else { Ok(()) }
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
