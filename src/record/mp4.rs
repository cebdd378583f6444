//! H.264 in an MP4 file: constrained baseline profile, 4:2:0 and BT.709, which browsers and slide programs play.

use std::{
    io::{self, Seek, SeekFrom, Write},
    sync::{Arc, OnceLock},
};

use ::mp4::{AvcConfig, MediaConfig, Mp4Config, Mp4Sample, Mp4Writer, TrackConfig, TrackType};
use glam::{UVec2, Vec3};
use openh264::{
    OpenH264API,
    encoder::{BitRate, Encoder, EncoderConfig, FrameRate, FrameType, IntraFramePeriod, QpRange, VuiConfig},
    formats::YUVBuffer,
};

use super::{FrameEncoder, OutputFile, Pixel, level::LevelTracker};

/// The track's clock ticks this often in a frame.
const TICKS_PER_FRAME: u32 = 1000;
/// The NAL unit types of the sequence and picture parameter sets.
const SEQUENCE_PARAMETERS: u8 = 7;
const PICTURE_PARAMETERS: u8 = 8;
/// The offset of the level in the sequence parameter set, and how many bytes before that set the MP4 header repeats it.
const LEVEL_OFFSET: usize = 3;
const LEVEL_COPY_DISTANCE: u64 = 5;

/// A file that notes where the muxer writes the sequence parameter set. The muxer needs that set before the first
/// frame, but the level in it is known only after the last, and is patched in then.
struct SpsLocator {
    file: OutputFile,
    parameters: Arc<OnceLock<Vec<u8>>>,
    found_at: Option<u64>,
}

impl Write for SpsLocator {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.parameters.get().is_some_and(|parameters| parameters == bytes) {
            self.found_at = Some(self.file.stream_position()?);
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for SpsLocator {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

pub(super) struct Mp4 {
    writer: Mp4Writer<SpsLocator>,
    parameters: Arc<OnceLock<Vec<u8>>>,
    levels: LevelTracker,
    encoder: Encoder,
    size: UVec2,
    fps: u32,
    frames: u64,
}

fn from_muxer(error: ::mp4::Error) -> io::Error {
    if let ::mp4::Error::IoError(error) = error { error } else { io::Error::other(error) }
}

impl Mp4 {
    /// Both sides must be even.
    pub fn new(file: OutputFile, size: UVec2, fps: u32) -> io::Result<Self> {
        // In this mode the quantiser is constant, which keeps thousands of small moving figures sharp.
        // The bit rate only sets the lowest level that the stream may declare.
        let config = EncoderConfig::new()
            .bitrate(BitRate::from_bps(
                (u64::from(size.element_product()) * u64::from(fps) / 4).clamp(200_000, 100_000_000) as u32,
            ))
            .rate_control_mode(openh264::encoder::RateControlMode::Bufferbased)
            .qp(QpRange::new(22, 22))
            .skip_frames(false)
            .max_frame_rate(FrameRate::from_hz(fps as f32))
            .intra_frame_period(IntraFramePeriod::from_num_frames(2 * fps))
            .sps_pps_strategy(openh264::encoder::SpsPpsStrategy::ConstantId)
            .scene_change_detect(false)
            .adaptive_quantization(false)
            .background_detection(false)
            .vui(VuiConfig::bt709());
        let encoder = Encoder::with_api_config(OpenH264API::from_source(), config).map_err(io::Error::other)?;
        let compatible_brands = [b"isom", b"iso2", b"avc1", b"mp41"].map(|brand| (*brand).into()).to_vec();
        let config = Mp4Config {
            major_brand: (*b"isom").into(),
            minor_version: 512,
            compatible_brands,
            timescale: fps * TICKS_PER_FRAME,
        };
        let parameters = Arc::<OnceLock<_>>::default();
        let file = SpsLocator { file, parameters: parameters.clone(), found_at: None };
        let writer = Mp4Writer::write_start(file, &config).map_err(from_muxer)?;
        Ok(Self { writer, parameters, levels: LevelTracker::of(size, fps), encoder, size, fps, frames: 0 })
    }
}

impl FrameEncoder for Mp4 {
    fn add(&mut self, pixels: &[Pixel]) -> io::Result<()> {
        let stream = self.encoder.encode(&to_yuv(pixels, self.size)).map_err(io::Error::other)?;
        let mut sample = Vec::new();
        let mut seq_param_set = Vec::new();
        let mut pic_param_set = Vec::new();
        for layer in (0..stream.num_layers()).filter_map(|index| stream.layer(index)) {
            for unit in (0..layer.nal_count()).filter_map(|index| layer.nal_unit(index)) {
                // MP4 puts a length where the encoder has a start code, which ends in the first 1.
                let unit = unit.splitn(2, |&byte| byte == 1).nth(1).unwrap_or_default();
                match unit.first().map(|header| header & 0x1f) {
                    Some(SEQUENCE_PARAMETERS) => seq_param_set = unit.to_vec(),
                    Some(PICTURE_PARAMETERS) => pic_param_set = unit.to_vec(),
                    _ => sample.extend((unit.len() as u32).to_be_bytes().iter().chain(unit)),
                }
            }
        }
        if self.frames == 0 {
            _ = self.parameters.set(seq_param_set.clone());
            let media_conf = MediaConfig::AvcConfig(AvcConfig {
                width: self.size.x as u16,
                height: self.size.y as u16,
                seq_param_set,
                pic_param_set,
            });
            let track = TrackConfig {
                track_type: TrackType::Video,
                timescale: self.fps * TICKS_PER_FRAME,
                language: "und".into(),
                media_conf,
            };
            self.writer.add_track(&track).map_err(from_muxer)?;
        }
        let start_time = self.frames * u64::from(TICKS_PER_FRAME);
        let is_sync = matches!(stream.frame_type(), FrameType::IDR);
        self.frames += 1;
        self.levels.add_frame(sample.len());
        let sample =
            Mp4Sample { start_time, duration: TICKS_PER_FRAME, rendering_offset: 0, is_sync, bytes: sample.into() };
        self.writer.write_sample(1, &sample).map_err(from_muxer)
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.writer.write_end().map_err(from_muxer)?;
        let SpsLocator { mut file, found_at, .. } = self.writer.into_writer();
        if let (Some(parameters), Some(start)) = (self.parameters.get(), found_at) {
            // The encoder has kept to the other limits of its own level, so that is never lowered.
            let level = self.levels.code().max(parameters[LEVEL_OFFSET]);
            for position in [start - LEVEL_COPY_DISTANCE, start + LEVEL_OFFSET as u64] {
                file.seek(SeekFrom::Start(position))?;
                file.write_all(&[level])?;
            }
        }
        file.flush()
    }
}

/// BT.709 in limited range. The encoder's own conversion is BT.601, which players do not expect of large pictures.
fn to_yuv(pixels: &[Pixel], size: UVec2) -> YUVBuffer {
    const LUMA: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);
    let (width, height) = (size.x as usize, size.y as usize);
    let rgb = |[red, green, blue, _]: Pixel| Vec3::new(red.into(), green.into(), blue.into());
    let mut planes: Vec<u8> =
        pixels.iter().map(|&pixel| (16.5 + rgb(pixel).dot(LUMA) * (219.0 / 255.0)) as u8).collect();
    let mut red_differences = Vec::with_capacity(width * height / 4);
    for first in (0..height).step_by(2).flat_map(|y| (0..width).step_by(2).map(move |x| y * width + x)) {
        let mean = [0, 1, width, width + 1].into_iter().map(|offset| rgb(pixels[first + offset])).sum::<Vec3>() / 4.0;
        let differences = (mean - mean.dot(LUMA)) / (1.0 - LUMA) * (112.0 / 255.0) + 128.5;
        planes.push(differences.z as u8);
        red_differences.push(differences.x as u8);
    }
    planes.append(&mut red_differences);
    YUVBuffer::from_vec(planes, width, height)
}
