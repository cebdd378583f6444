//! Keeps every frame's people in a file, and reads them back by frame or by person with little memory.

use std::{
    collections::BTreeMap,
    fs::File,
    io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write},
    ops::RangeInclusive,
};

use bytemuck::{Pod, Zeroable, bytes_of_mut, cast_slice, cast_slice_mut};
use glam::Vec3;

/// About so many samples are in memory at a time while they are sorted by person.
const SAMPLES_IN_MEMORY: usize = if cfg!(test) { 500 } else { 2_000_000 };

/// One person in one frame.
#[repr(C)]
#[derive(Debug, Clone, Copy, Default, PartialEq, Pod, Zeroable)]
pub(super) struct Sample {
    pub id: u32,
    /// An index into the world's states.
    pub state: u32,
    /// The ground under their head, as in a trajectory file.
    pub position: Vec3,
    /// In radians anticlockwise from east. It does not wrap round, so that it can be interpolated.
    pub heading: f32,
    /// On their own legs, in m/s.
    pub speed: f32,
    /// In strides of two paces, from 0 to 1.
    pub phase: f32,
    /// How far their head is to the left of their feet, in metres.
    pub sway: f32,
    /// Each from 0 to 1.
    pub sitting: f32,
    pub climbing: f32,
}

/// Someone's samples, each with its frame. A recording may have gaps.
pub(super) type Track = [(u32, Sample)];

pub(super) struct Spool {
    file: BufWriter<File>,
    /// The number of samples before each frame, and then of all.
    starts: Vec<u64>,
    /// By id: the first and the last frame that they are in.
    pub lives: BTreeMap<u32, RangeInclusive<u32>>,
}

impl Spool {
    pub fn new(file: File) -> Self {
        Self { file: BufWriter::new(file), starts: vec![0], lives: BTreeMap::new() }
    }

    pub fn frames(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    pub fn samples(&self) -> u64 {
        self.starts[self.starts.len() - 1]
    }

    /// They must be in order of their ids.
    pub fn add(&mut self, samples: &[Sample]) -> io::Result<()> {
        self.file.write_all(cast_slice(samples))?;
        let frame = self.frames();
        for sample in samples {
            self.lives.entry(sample.id).and_modify(|life| *life = *life.start()..=frame).or_insert(frame..=frame);
        }
        self.starts.push(self.samples() + samples.len() as u64);
        Ok(())
    }

    /// Call it before reading.
    pub fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }

    fn reader_at(&self, sample: u64) -> io::Result<&File> {
        let mut file = self.file.get_ref();
        file.seek(SeekFrom::Start(sample * size_of::<Sample>() as u64))?;
        Ok(file)
    }

    pub fn frame(&self, frame: u32) -> io::Result<Vec<Sample>> {
        let [start, end] = [frame, frame + 1].map(|frame| self.starts[frame as usize]);
        let mut samples = vec![Sample::default(); (end - start) as usize];
        self.reader_at(start)?.read_exact(cast_slice_mut(&mut samples))?;
        Ok(samples)
    }

    /// In order of their ids.
    pub fn for_each_person(&self, mut visit: impl FnMut(&Track) -> io::Result<()>) -> io::Result<()> {
        // Each frame is in order of ids too, so each batch of people reads on from where the last one stopped.
        let mut cursors = self.starts.clone();
        let mut lives = self.lives.iter().peekable();
        while lives.peek().is_some() {
            let mut tracks: BTreeMap<u32, Vec<(u32, Sample)>> = BTreeMap::new();
            let (mut room, mut first, mut last) = (SAMPLES_IN_MEMORY, u32::MAX, 0);
            while let Some((id, life)) = lives.next_if(|_| room > 0) {
                tracks.insert(*id, Vec::with_capacity(life.clone().count()));
                room = room.saturating_sub(life.clone().count());
                (first, last) = (first.min(*life.start()), last.max(*life.end()));
            }
            for frame in first..=last {
                let cursor = &mut cursors[frame as usize];
                let mut reader = BufReader::new(self.reader_at(*cursor)?);
                while *cursor < self.starts[frame as usize + 1] {
                    let mut sample = Sample::default();
                    reader.read_exact(bytes_of_mut(&mut sample))?;
                    let Some(track) = tracks.get_mut(&sample.id) else { break };
                    track.push((frame, sample));
                    *cursor += 1;
                }
            }
            tracks.values().try_for_each(|track| visit(track))?;
        }
        Ok(())
    }

    /// The frames at which someone appears or vanishes, each with whether they are there from then on. The first is 0.
    pub fn presence(&self, track: &Track) -> Vec<(u32, bool)> {
        let mut changes = Vec::new();
        for stay in track.chunk_by(|before, after| before.0 + 1 == after.0) {
            changes.extend([(stay[0].0, true), (stay[stay.len() - 1].0 + 1, false)]);
        }
        changes.retain(|(frame, _)| *frame < self.frames());
        if changes.first().is_none_or(|(frame, _)| *frame > 0) {
            changes.insert(0, (0, false));
        }
        changes
    }
}
