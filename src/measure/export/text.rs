//! Writes trajectories as `.txt` and `.csv`.

use std::{
    fs::File,
    io::{self, Write},
};

use super::{FrameWriter, TrajectoryFormat};
use crate::{Pedestrian, World, measure::csv_cell};

pub(super) struct TextWriter {
    file: File,
    /// The number of bytes in the file.
    written: u64,
    /// Whole frames that are not yet in the file.
    pending: Vec<u8>,
    fps: f64,
    /// For CSV, each crowd's name as a quoted cell. `None` for the text format.
    crowds: Option<Vec<String>>,
}

impl TextWriter {
    pub fn new(file: File, format: TrajectoryFormat, fps: f64, world: &World) -> Self {
        let crowds =
            (format == TrajectoryFormat::Csv).then(|| world.crowds.iter().map(|crowd| csv_cell(&crowd.name)).collect());
        let header = match crowds {
            // PedPy finds the unit by substring, so no text of the user's goes in this header.
            None => format!("# framerate: {fps} fps\n# id frame x/m y/m\n"),
            Some(_) => "id,frame,time,x,y,vx,vy,crowd\n".into(),
        };
        Self { file, written: 0, pending: header.into(), fps, crowds }
    }
}

impl FrameWriter for TextWriter {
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
