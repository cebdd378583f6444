//! Trajectory files, written frame by frame.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::Path,
};

use crate::{Pedestrian, world::World};

#[derive(Debug, Clone, Copy)]
pub(crate) enum Format {
    /// What PedPy reads with no arguments.
    Text,
    Csv,
}

pub(crate) struct Trajectories {
    file: BufWriter<File>,
    format: Format,
    frames_per_second: f64,
    frame: u64,
    /// Each crowd's name as a CSV cell.
    crowds: Vec<String>,
}

impl Trajectories {
    pub fn format_of(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "txt" => Some(Format::Text),
            "csv" => Some(Format::Csv),
            _ => None,
        }
    }

    pub fn begin(file: File, format: Format, frames_per_second: f64, world: &World) -> io::Result<Self> {
        let mut file = BufWriter::with_capacity(1 << 16, file);
        match format {
            // PedPy finds the unit by substring, so no text of the user's goes in this header.
            Format::Text => writeln!(file, "# framerate: {frames_per_second} fps\n# id frame x/m y/m")?,
            Format::Csv => writeln!(file, "id,frame,time,x,y,vx,vy,crowd")?,
        }
        let crowds = world.crowds.iter().map(|crowd| text_cell(&crowd.name)).collect();
        Ok(Self { file, format, frames_per_second, frame: 0, crowds })
    }

    pub fn add_frame(&mut self, people: &[Pedestrian]) -> io::Result<()> {
        let frame = self.frame;
        let time = (frame as f64 / self.frames_per_second * 1e3).round() / 1e3;
        for &Pedestrian { id, crowd, position: [x, y], velocity: [vx, vy], .. } in people {
            match self.format {
                Format::Text => writeln!(self.file, "{id} {frame} {x:.4} {y:.4}")?,
                Format::Csv => {
                    writeln!(self.file, "{id},{frame},{time},{x:.4},{y:.4},{vx:.3},{vy:.3},{}", self.crowds[crowd])?
                }
            }
        }
        self.frame += 1;
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Quoted, and behind an apostrophe if a spreadsheet would take it for a formula.
fn text_cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\""))
}
